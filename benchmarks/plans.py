"""The best order on a range of capacities, and the factor that CP-SAT reaches in as much time."""

import importlib
import time
from fractions import Fraction
from pathlib import Path

import kuc
from benchmarks.contest import CLASSES, by_kuc, fraction
from benchmarks.measure import measure, met, table
from benchmarks.peers import existence
from benchmarks.ranges import third_to_half
from kuc_core.scaling import scale

_DEPOT = Path(__file__).parent.parent / "examples" / "depot.csv"
_LEAST_PEER_SECONDS = 5
# By three seconds of annealing in C, for 30 items with sizes to 1,000 and 200 to 10,000.
_ANNEALED = {
    "uncorrelated": ("11038/10891", "693433/692579"),
    "strongly-correlated": ("4208/4091", "451901/449547"),
    "unit-density": ("6498/6443", "332121/331937"),
}


def _by_cp_sat(instance, scenario, seconds):
    def prepare():
        peer, scaled = importlib.import_module("benchmarks.peers.cp_sat"), scale(instance, scenario)
        start = kuc.density_order(instance)
        return lambda: existence.factor_reached(peer, scaled, start, time.monotonic() + seconds)

    return measure(prepare, 3 * seconds).answer


def _row(label, instance, scenario, limit, target, is_enough, tolerance=None):
    def work():
        result = kuc.best_order(instance, scenario=scenario, tolerance=tolerance, time_limit=limit)
        return result.status, fraction(result.lower), fraction(result.upper)

    run = by_kuc(work, limit + 2)
    status, lower, upper = run.answer
    reached = _by_cp_sat(instance, scenario, max(run.seconds, _LEAST_PEER_SECONDS))
    if reached is not None and reached < lower:
        raise SystemExit(f"{label}: CP-SAT's order is below kuc's lower bound")
    is_met = is_enough(status, lower, upper) and run.megabytes <= 2048
    factors = (f"{float(x):.5f}" if x else "no answer" for x in (lower, upper, reached))
    return [label, run, *factors, f"{target} in {limit} s: {met(is_met)}"]


def _has_ended(status, lower, upper):
    return status != "unknown"


def _rows(name):
    for n, limit in ((20, 10), (25, 60)):
        items = kuc.family(name, n)
        yield _row(f"{n} {name}", items, third_to_half(items), limit, "exact", _has_ended)
    for n, top, known in zip((30, 200), (1000, 10_000), map(Fraction, _ANNEALED[name])):
        items, most = kuc.family(name, n, max_size=top), 1 + (known - 1) * Fraction(11, 10)

        def is_enough(status, lower, upper, n=n, most=most):
            return upper <= most and (n > 30 or 2 * (lower - 1) >= upper - 1)

        target = f"{float(most):.5f}" + ", half of it proved," * (n == 30)
        yield _row(f"{n} {name}", items, third_to_half(items), 10, target, is_enough)
    for label, limits in (
        ("all fit", {"all_fit": True}),
        ("500, 1000 or 2000", {"capacities": [500, 1000, 2000]}),
        ("10000, 25000 or 50000", {"capacities": [10_000, 25_000, 50_000]}),
    ):
        items, scenario = kuc.family(name, 200), kuc.Scenario(model="stop", **limits)
        yield _row(f"200 {name}, stop, {label}", items, scenario, 30, "1/100", _has_ended, "1/100")


def ranges(options):
    truck = kuc.Scenario(min_capacity=8000, max_capacity=12_000)
    rows = [_row("`examples/depot.csv`", kuc.load(_DEPOT), truck, 10, "1/200", _has_ended, "1/200")]
    rows += [row for name in CLASSES for row in _rows(name)]
    return table(["items", "kuc", "lower", "upper", "CP-SAT", "target"], rows)
