from fractions import Fraction

import pytest
from hypothesis import given

import kuc
from kuc_core import pseudocode
from kuc_core.scaling import scale
from solvers.batches import factors
from tests import generators as gen
from tests.brute import Brute, ratio


def as_batch(instance):
    scaled = scale(instance)
    rows = list(zip(scaled.sizes, scaled.values))
    both = factors.table([rows, rows], max(map(max, rows)))
    return rows, both[:, :, 0], both[:, :, 1]


@pytest.mark.parametrize(
    ("batched", "single", "unit"),
    [
        (factors.universal_orders, pseudocode.universal, None),
        (factors.universal_ud_orders, pseudocode.universal_ud, True),
        (factors.density_orders, kuc.density_order, None),
    ],
)
def test_batched_orders_and_factors(batched, single, unit):
    @given(gen.instances(7, 1, unit))
    def compare(instance):
        _, sizes, values = as_batch(instance)
        orders = batched(sizes, values)
        assert tuple(orders[1].tolist()) == single(instance)
        factor = ratio(*factors.factors(sizes, values, orders)[1])
        assert factor == Brute(instance).factor(single(instance))

    compare()


@given(gen.instances(5, 1))
def test_best_factors(instance):
    rows, sizes, values = as_batch(instance)
    factor = Fraction(*factors.best_factor(sizes[:1], values[:1]))
    assert factor == Brute(instance).best_factor()
    assert (
        factors.best_tree_factor(sorted(rows), factor)
        == kuc.best_policy(instance, "adaptive").factor
    )


def test_adaptivity_helps():
    rows = [(5, 3), (8, 4), (9, 5), (10, 10)]
    assert factors.best_tree_factor(rows, Fraction(17, 15)) == Fraction(15, 14)


@pytest.mark.parametrize("largest", [45, 46, 11584, 11585, 759250124, 759250125])
def test_no_overflow_where_the_dtype_changes(largest):
    rows = [
        (largest - 1, largest),
        (largest, largest - 2),
        (largest, largest),
        (largest - 3, largest),
    ]
    both = factors.table([rows], largest)
    factor = Fraction(*factors.best_factor(both[:, :, 0], both[:, :, 1]))
    assert factor == Brute(kuc.Instance(*zip(*rows))).best_factor()
