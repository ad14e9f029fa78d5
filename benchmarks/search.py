"""The best order of random items, at growing sizes."""

from itertools import product
from statistics import median

import kuc
from benchmarks.contest import CLASSES, best_order_by
from benchmarks.measure import duration, require_agreement, rounded, table

_SIZES = (10, 20, 30, 50, 100, 300, 1000, 3000, 10_000)
_CASES = list(product(range(5), CLASSES))
_LIMIT = 15


def _rung(solver, n):
    """A run for each case, or fewer once most have reached the limit."""
    runs = []
    for seed, name in _CASES:
        runs.append(best_order_by(solver, kuc.family(name, n, seed=seed), _LIMIT))
        if 2 * sum(run.outcome != "done" for run in runs) > len(_CASES):
            break
    return runs


def _cell(runs):
    done = [run for run in runs if run.outcome == "done"]
    if 2 * len(done) < len(_CASES):
        return "most reach the limit"
    middle, longest = (duration(f(run.seconds for run in runs)) for f in (median, max))
    peak = max(run.megabytes for run in done)
    slowest = f", slowest {longest}" if len(done) == len(_CASES) else ""
    return f"{len(done)} of {len(_CASES)} solved; median {middle}{slowest}; {rounded(peak)} MB"


def best_orders(options):
    largest, alive, rows = {}, ["kuc", "CP-SAT"], []
    for n in _SIZES:
        runs = {solver: _rung(solver, n) for solver in alive}
        for case, pair in zip(_CASES, zip(*runs.values())):
            require_agreement(f"{case} with {n} items", pair)
        solved = {solver: sum(run.outcome == "done" for run in runs[solver]) for solver in alive}
        rows.append([f"{n:,}", *(_cell(runs[s]) if s in runs else "" for s in ("kuc", "CP-SAT"))])
        alive = [solver for solver in alive if 2 * solved[solver] > len(_CASES)]
        largest |= dict.fromkeys(alive, n)
        if not alive:
            break
    reach = ", ".join(f"{solver} **{n:,}**" for solver, n in largest.items())
    return table(["items", "kuc", "CP-SAT"], rows) + (
        f"\n\nLargest size tried at which most finish: {reach}."
    )
