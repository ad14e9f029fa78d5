"""The frontier engine's large-scale paths, forced onto instances small enough for a reference."""

import random
from contextlib import ExitStack
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kuc
from kuc_core.numbers import computed
from kuc_core.scaling import scale
from solvers.check.frontier import engine, sweep, waste
from solvers.check.frontier.ceiling import factor_ceiling
from solvers.check.frontier.pieces import Line
from solvers.knapsack import solve as knapsack
from solvers.knapsack import staircase
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget
from tests import generators as gen
from tests.brute import Brute, ratio


def cramped():
    """Thinned staircases, halved windows, tangents, tiny batches and trial cores, all at once."""
    patches = ExitStack()
    for module, name, setting in (
        (engine, "_first_resolution", lambda stock, pieces: 2),
        (engine, "_REFINEMENT", 2),
        (engine, "_PROBES", 1),
        (engine, "_MANY_ITEMS", 6),
        (knapsack, "_NARROW_SIZE", 5),
        (staircase, "_TABLE_ADVANTAGE", 0),
        (sweep, "_VISITS", 0),
        (sweep, "_BATCH", 8),
        (knapsack, "_TRIAL_CORE", 2),
        (knapsack, "_TABLE_CELLS", 0),
    ):
        patches.enter_context(patch.object(module, name, setting))
    return patches


def evidence(result):
    witness = result.witness
    return result.status, witness and (witness.capacity, witness.ratio), result.violations


def assert_matches_reference(instance, order, alpha, scenario):
    for ask in (
        lambda name: kuc.robustness(instance, order, engine=name, scenario=scenario),
        lambda name: kuc.is_robust(
            instance, order, alpha, engine=name, scenario=scenario, all_violations=True
        ),
    ):
        assert evidence(ask("frontier")) == evidence(ask("exhaustive"))


@given(st.data())
def test_cramped_engine_matches_the_reference(data):
    instance = data.draw(gen.instances(9, 5))
    order = data.draw(gen.orders(instance) | st.just(kuc.universal(instance)))
    scenario = data.draw(gen.scenarios(instance))
    alpha = data.draw(gen.alphas_around(Brute(instance, scenario).ratios(order).values()))
    with cramped():
        assert_matches_reference(instance, order, alpha, scenario)


@pytest.mark.parametrize("name", ["uncorrelated", "weak", "strong", "unit"])
@pytest.mark.parametrize(("n", "top"), [(40, 100), (20, 2000), (12, 10**20)])
def test_medium_instances_match_the_reference(name, n, top):
    instance = kuc.family(name, n, seed=n, max_size=top)
    for order in ("universal", "density"):
        assert_matches_reference(instance, order, "41/40", kuc.Scenario())


@given(st.data())
def test_staircase_is_the_optimum_or_above_it(data):
    scaled = scale(data.draw(gen.instances(8, 1)))
    optima = Brute(kuc.Instance(scaled.sizes, scaled.values)).optima
    steps = data.draw(st.sampled_from((2, 5, 10**6)))
    stairs = staircase.staircase(Stock.of(scaled), 0, scaled.total_size, steps, Budget())
    heights = stairs.at(np.array(list(optima), dtype=object)).tolist()
    assert all(height >= best for height, best in zip(heights, optima.values()))
    assert not stairs.exact or heights == list(optima.values())


@given(st.data())
def test_tangent_never_clears_a_violation(data):
    scaled = scale(data.draw(gen.instances(7, 2)))
    instance = kuc.Instance(scaled.sizes, scaled.values)
    order = data.draw(gen.orders(instance) | st.just(kuc.universal(instance)))
    ratios = Brute(instance).ratios(order)
    start, last = sorted(data.draw(st.sampled_from(list(ratios))) for _ in range(2))
    inside = [ratio for capacity, ratio in ratios.items() if start <= capacity <= last]
    alpha = Fraction(data.draw(gen.alphas_around(inside)))
    line = Line.below(*sweep.in_order(scaled, order), last + 1, False)
    cleared = waste.is_cleared(line, Stock.of(scaled), start, last + 1, alpha, Budget())
    assert not cleared or max(inside) <= alpha
    with patch.multiple(waste, FEW_ITEMS=0 if len(line.sizes) else 1, _MOST_CELLS=2**20):
        by_table = waste.is_cleared(line, Stock.of(scaled), start, last + 1, alpha, Budget())
    is_narrow = max(*scaled.sizes, *scaled.values, alpha.numerator) <= 5000
    assert by_table == cleared if is_narrow else by_table <= cleared


def test_tangent_clears_exponentially_many_pieces():
    powers = kuc.Instance([2**k for k in range(60, -1, -1)])
    assert kuc.robustness(powers, time_limit=30).factor == 1


@given(st.data())
def test_ceiling_is_an_upper_bound(data):
    instance = data.draw(gen.instances(7, 1))
    order, scenario = data.draw(gen.orders(instance)), data.draw(gen.scenarios(instance))
    ceiling = factor_ceiling(scale(instance, scenario), order, 0)
    assert ceiling >= Brute(instance, scenario).factor(order)


@pytest.mark.parametrize("seed", range(3))
def test_meeting_in_the_middle_finds_a_planted_sum(seed):
    rng = random.Random(seed)
    sizes = [rng.getrandbits(70) for _ in range(24)]
    capacity = sum(rng.sample(sizes, 12))
    assert computed(kuc.pack(kuc.Instance(sizes), capacity).optimum.value) == capacity
    assert computed(kuc.pack(kuc.Instance(sizes), capacity - 1).optimum.value) < capacity


def test_merging_in_blocks_keeps_every_step():
    sizes = np.arange(0, 3 * 2**20 + 9, 3)
    merged, values, _ = staircase.with_item(sizes, sizes, 1, 1, 2**23, Budget())
    expected = np.union1d(sizes, sizes + 1)
    assert np.array_equal(merged, expected)
    assert np.array_equal(values, expected)


@pytest.mark.parametrize("name", ["uncorrelated", "strong", "unit"])
@pytest.mark.parametrize("order", ["universal", "density"])
def test_thousands_of_items_match_a_plain_table(name, order):
    instance = kuc.family(name, 2100, max_size=40)
    result = kuc.robustness(instance, order)
    room = np.arange(sum(instance.exact_sizes) + 1)
    best, packed = np.zeros_like(room), np.zeros_like(room)
    for item in result.policy:
        size, value = instance.exact_sizes[item], instance.exact_values[item]
        best[size:] = np.maximum(best[size:], best[:-size] + value)
        fits = room >= size
        room -= fits * size
        packed += fits * value
    ratios = list(map(ratio, best.tolist(), packed.tolist()))
    assert (result.factor, result.witness.capacity) == (max(ratios), ratios.index(max(ratios)))
    alpha = (1 + Fraction(max(ratios))) / 2
    first = next((capacity for capacity, here in enumerate(ratios) if here > alpha), None)
    witness = kuc.is_robust(instance, order, alpha).witness
    assert (witness and witness.capacity) == first
