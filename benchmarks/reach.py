"""How far each of kuc's engines goes in ten seconds."""

from functools import partial

import kuc
from benchmarks.contest import CLASSES, by_kuc
from benchmarks.measure import table

_LIMIT = 10
_SIZES = (4, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 60, 100, 300, 1000, 10**4, 10**5)


def _factor(engine, instance):
    return kuc.robustness(instance, "universal", engine=engine, time_limit=_LIMIT).factor


def _best(kind, engine, instance):
    return kuc.best_policy(instance, kind, engine=engine, time_limit=_LIMIT).factor


# (work, the size to start from, the size to stop at)
_LADDERS = {
    "`check`, frontier": (partial(_factor, "frontier"), 1000, 10**5),
    "`check`, exhaustive": (partial(_factor, "exhaustive"), 30, 1000),
    "`check`, sat": (partial(_factor, "sat"), 10, 1000),
    "`best`, exhaustive": (partial(_best, "universal", "exhaustive"), 7, 100),
    "`best`, sat": (partial(_best, "universal", "sat"), 10, 1000),
    "`best --policy adaptive`": (partial(_best, "adaptive", "search"), 12, 100),
    "`best --policy probing`": (partial(_best, "probing", "search"), 8, 100),
    "`best --policy randomized`": (partial(_best, "randomized", "search"), 8, 100),
}


def _largest(work, first, last, name):
    reached = f"below {first:,}"
    for n in (n for n in _SIZES if first <= n <= last):
        if by_kuc(partial(work, kuc.family(name, n)), _LIMIT).outcome != "done":
            return reached
        reached = f"{n:,}"
    return reached + " or more"


def engines(options):
    rows = [
        [label, *(_largest(*ladder, name) for name in CLASSES)]
        for label, ladder in _LADDERS.items()
    ]
    return table(["question and engine", *CLASSES], rows)
