"""Annealing and the search by cores, against brute force."""

import json
import signal
from fractions import Fraction
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kuc
from kuc.audit.proving import lower
from kuc_core.bar import Bar
from kuc_core.numbers import computed
from kuc_core.scaling import scale
from solvers.best.orders import campaign, chains, cores
from solvers.runtime.limits import Budget
from tests.brute import Brute
from tests.generators import instances, scenarios
from tests.paths import forced_paths
from tests.processes import started

PATHS = pytest.mark.parametrize("path", ["python", "compiled"])


@st.composite
def ranges(draw):
    """Small numbers, with copies, ties and zeros."""
    top = draw(st.sampled_from([4, 12, 60]))
    sizes = draw(st.lists(st.integers(1, top), min_size=2, max_size=6))
    kinds = [st.integers(0, top), st.just(None), st.integers(0, 2).map(lambda k: 2**55 + k)]
    values = draw(st.lists(draw(st.sampled_from(kinds)), min_size=len(sizes), max_size=len(sizes)))
    instance = kuc.Instance(sizes, None if values[0] is None else values)
    low, high = sorted(draw(st.integers(0, sum(sizes))) for _ in range(2))
    limits = [{"min_capacity": low, "max_capacity": high}, {"all_fit": True}]
    model = draw(st.sampled_from(["discard", "stop"]))
    limits += [{"capacities": [low, high, (low + high) // 2]}] * (model == "stop")
    return instance, kuc.Scenario(model=model, **draw(st.sampled_from(limits))).among(sizes)


@PATHS
@settings(max_examples=150)
@given(ranges())
def test_cores_agree_with_all_orders(path, question):
    instance, scenario = question
    brute, scaled = Brute(instance, scenario), scale(instance, scenario)
    best = brute.best_factor()
    with forced_paths(path):
        search = cores.CoreSearch(scaled, Budget())
        try:
            if best > 1:
                blocking = search.decide(Bar(best, strict=True))
                few = kuc.Scenario(
                    model=scenario.model, capacities=map(scaled.capacity_out, blocking)
                )
                assert Brute(instance, few).best_factor() == best
            if best < float("inf"):
                assert brute.factor(search.decide(Bar(best))) == best
        except cores.OpenError:
            assert scenario.stops  # there it is only a bound


@settings(max_examples=80)
@given(ranges())
def test_the_cases_of_cores_are_a_valid_certificate(tmp_path_factory, question):
    result = kuc.best_order(question[0], scenario=question[1])
    path = tmp_path_factory.mktemp("cores") / "proof.json"
    with patch.object(lower, "_FEW_CAPACITIES", 0):
        assert kuc.write_certificate(result, path) is None
    assert kuc.audit_certificate(path).status == "valid"
    if result.factor > 1 and not question[1].stops:
        assert "cores" in json.loads(path.read_text())["evidence"]["lower"]


@PATHS
@settings(max_examples=25)
@given(st.data())
def test_annealing_knows_the_factor_of_what_it_proposes(path, data):
    instance, scenario = data.draw(ranges())
    brute, start = Brute(instance, scenario), tuple(range(len(instance)))
    with forced_paths(path):
        land = chains.Landscape.of(scale(instance, scenario), Budget())
        run = chains.Annealing.of(land, start, 2**20, "0", 2, Budget())
        run.cool(20_000, 100)
    order, excess = run.leader
    assert sorted(order) == list(start)
    if (factor := brute.factor(order)) < 1000 and excess < 1000:
        assert excess + 1 >= factor - Fraction(1, 10**6)


@settings(max_examples=40)
@given(st.data())
def test_a_campaign_without_a_quick_answer_finds_the_best_factor(data):
    instance = data.draw(instances(5, 1))
    scenario = data.draw(scenarios(instance))
    best = Brute(instance, scenario).best_factor()
    with (
        patch.multiple(campaign, FIRST_SECONDS=1e-4, FIRST_WORK=500),
        patch.object(chains, "_WIDEST", 64),
        patch.object(cores, "_WIDEST", 10**4),
    ):
        assert computed(kuc.best_order(instance, scenario=scenario).factor) == best
        rough = kuc.best_order(instance, scenario=scenario, tolerance="1/10")
        assert computed(rough.lower) <= best <= computed(rough.upper) <= best * Fraction(11, 10)
        if 1 < best < float("inf"):
            assert kuc.best_order(instance, best, scenario=scenario).status == "exists"
            below = best - Fraction(1, 2**200)
            assert kuc.best_order(instance, below, scenario=scenario).status == "impossible"


def thirds(instance):
    total = sum(instance.exact_sizes)
    return kuc.Scenario(min_capacity=total // 3, max_capacity=total // 2)


def test_twenty_items_on_a_range_are_solved_and_certified(tmp_path):
    instance = kuc.family("unit-density", 20)
    result = kuc.best_order(instance, scenario=thirds(instance))
    assert (result.status, round(float(result.factor), 6)) == ("solved", 1.045566)
    assert kuc.write_certificate(result, tmp_path / "proof.json") is None


def test_annealing_depends_on_the_seed_alone():
    instance = kuc.family("strongly-correlated", 40)
    land = chains.Landscape.of(scale(instance, thirds(instance)), Budget())

    def leader(seed):
        run = chains.Annealing.of(land, kuc.density_order(instance), 1, seed, 2, Budget())
        run.cool(2**23, 1000)
        return run.leader

    assert leader("0") == leader("0") != leader("1")
    assert leader("0")[1] < 0.03


def test_ctrl_c_prints_and_saves_the_best_so_far(folder):
    instance = kuc.family("strongly-correlated", 200, max_size=10_000)
    kuc.save(instance, "items.json")
    line = "best items.json --min-capacity 331212 --max-capacity 496819 -o plan.csv --json"
    with started(line) as process:
        while "of the optimum" not in (note := process.stderr.readline()):
            assert note
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate()[0])
    assert (process.returncode, answer["status"], answer["limit"]) == (130, "unknown", "interrupt")
    assert instance.named(kuc.load_policy("plan.csv", instance)) == answer["order"]
    assert (
        Fraction(answer["upper"])
        == kuc.robustness(
            instance, "@plan.csv", scenario=kuc.Scenario(min_capacity=331212, max_capacity=496819)
        ).factor
    )
