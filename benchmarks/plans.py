"""The best order on a range of capacities, and the factor that CP-SAT reaches in as much time."""

import importlib
import time
from pathlib import Path

import kuc
from benchmarks.contest import CLASSES, by_kuc, fraction
from benchmarks.measure import measure, table
from benchmarks.peers import existence
from benchmarks.ranges import third_to_half
from kuc_core.scaling import scale

_DEPOT = Path(__file__).parent.parent / "examples" / "depot.csv"
_LEAST_PEER_SECONDS = 5


def _by_cp_sat(instance, scenario, seconds):
    def prepare():
        peer, scaled = importlib.import_module("benchmarks.peers.cp_sat"), scale(instance, scenario)
        start = kuc.density_order(instance)
        return lambda: existence.factor_reached(peer, scaled, start, time.monotonic() + seconds)

    return measure(prepare, 3 * seconds).answer


def _row(label, instance, scenario, limit, tolerance=None):
    def work():
        result = kuc.best_order(instance, scenario=scenario, tolerance=tolerance, time_limit=limit)
        return fraction(result.lower), fraction(result.upper)

    run = by_kuc(work, limit + 2)
    lower, upper = run.answer
    reached = _by_cp_sat(instance, scenario, max(run.seconds, _LEAST_PEER_SECONDS))
    if reached is not None and reached < lower:
        raise SystemExit(f"{label}: CP-SAT's order is below kuc's lower bound")
    factors = (f"{float(x):.5f}" if x else "no answer" for x in (lower, upper, reached))
    return [label, tolerance or 0, run, *factors]


def _rows(name):
    for n, top, limit in ((20, 1000, 10), (25, 1000, 60), (30, 1000, 10), (200, 10_000, 10)):
        items = kuc.family(name, n, max_size=top)
        yield _row(f"{n} {name}", items, third_to_half(items), limit)
    for label, limits in (
        ("all fit", {"all_fit": True}),
        ("500, 1000 or 2000", {"capacities": [500, 1000, 2000]}),
        ("10000, 25000 or 50000", {"capacities": [10_000, 25_000, 50_000]}),
    ):
        items, scenario = kuc.family(name, 200), kuc.Scenario(model="stop", **limits)
        yield _row(f"200 {name}, stop, {label}", items, scenario, 30, "1/100")


def ranges(options):
    truck = kuc.Scenario(min_capacity=8000, max_capacity=12_000)
    rows = [_row("`examples/depot.csv`", kuc.load(_DEPOT), truck, 10, "1/200")]
    rows += [row for name in CLASSES for row in _rows(name)]
    return table(["items", "tolerance", "kuc", "lower", "upper", "CP-SAT"], rows)
