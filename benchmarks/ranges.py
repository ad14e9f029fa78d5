"""Large sizes with room for many items: one capacity, and an order on a range of capacities."""

import importlib
import time
from functools import partial
from itertools import product
from pathlib import Path

import kuc
from benchmarks.contest import CLASSES, by_kuc, fraction
from benchmarks.measure import measure, require_agreement, table

_NO_EXACT_FILL = Path(__file__).parent.parent / "tests" / "data" / "faults" / "subset-sum-71.txt"


def third_to_half(instance):
    total = sum(instance.exact_sizes)
    return kuc.Scenario(min_capacity=total // 3, max_capacity=total // 2)


def _one_capacity(label, instance, capacity, limit):
    def optimum():
        best = kuc.pack(instance, capacity, time_limit=limit).optimum
        return None if best is None else int(best.value)

    def prepare(name):
        peer = importlib.import_module("benchmarks.peers.one_capacity").PEERS[name]
        return partial(peer, instance.exact_sizes, instance.exact_values, capacity, limit)

    names = ("CP-SAT", "OR-Tools knapsack", "bit set")
    runs = [by_kuc(optimum, limit), *(measure(partial(prepare, name), limit) for name in names)]
    require_agreement(label, runs)
    return [label, *runs]


def one_capacity(options):
    rows = []
    for name in CLASSES:
        instance = kuc.family(name, 1000, max_size=10**6)
        rows.append(_one_capacity(f"1,000 {name}", instance, sum(instance.exact_sizes) // 2, 2))
    instance = kuc.load(_NO_EXACT_FILL)
    rows.append(
        _one_capacity("71 unit-density, no exact fill", instance, int(instance.capacity), 5)
    )
    return table(["items", "kuc", "CP-SAT", "OR-Tools knapsack", "bit set"], rows)


def _on_a_range(name, n, digits, tolerance, limit):
    instance = kuc.family(name, n, max_size=10**digits)
    scenario, order = third_to_half(instance), kuc.universal(instance)

    def upper():
        result = kuc.robustness(
            instance, order, scenario=scenario, tolerance=tolerance, time_limit=limit
        )
        return None if result.status == "unknown" else fraction(result.upper)

    own, peer = by_kuc(upper, limit), "not run"

    def prepare():
        violation = importlib.import_module("benchmarks.peers.cp_sat").violation
        items, ends = (
            (instance.exact_sizes, instance.exact_values),
            (scenario.min_capacity, scenario.max_capacity),
        )

        def work():
            try:
                return violation(*items, order, own.answer, time.monotonic() + limit, ends) is None
            except TimeoutError:
                return None

        return work

    if own.outcome == "done":
        require_agreement(name, [peer := measure(prepare, limit)], True)
    factor = f"{float(own.answer):.6f}" if own.answer else ""
    return [name, n, f"10^{digits}", tolerance or 0, factor, own, peer]


def factors(options):
    shapes = ((200, 6, None, 1), (1000, 6, None, 10), (60, 12, "1e-6", 10))
    rows = [_on_a_range(name, *shape) for shape, name in product(shapes, CLASSES)]
    return table(["class", "items", "sizes to", "tolerance", "factor", "kuc", "CP-SAT"], rows)
