"""Where users wait: start-up, the first compilation, a tolerance, and lotteries."""

import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path
from unittest import mock

import kuc
from benchmarks.contest import CLASSES, by_kuc
from benchmarks.measure import duration, table
from solvers.best.lotteries.annealing import Annealer

_ROOT = Path(__file__).resolve().parent.parent
_KUC = str(Path(sys.executable).with_name("kuc"))
_BARE = "import typer; typer.run(lambda word='1': print(word))"
_COMMANDS = [
    "--help",
    "check examples/cargo.csv",
    "pack examples/cargo.csv --capacity 23",
    "order examples/cargo.csv",
    "verify thm5.3 --weights 2,4,6 --target 10",
    "audit tests/data/version2/best-factor.certificate.json",
]
_HUNT = "hunt 'factor(universal) <= 2' --items 1..5 --sizes 1..7 --values 1..7"
_ROUNDS = 20


def _seconds(command, **environment):
    started = time.perf_counter()
    subprocess.run(
        command, cwd=_ROOT, env=os.environ | environment, capture_output=True, check=True
    )
    return time.perf_counter() - started


def start_up(options):
    commands = [[sys.executable, "-c", _BARE], *([_KUC, *words.split()] for words in _COMMANDS)]
    bare, *own = map(min, zip(*([*map(_seconds, commands)] for _ in range(_ROUNDS))))
    rows = [
        [f"`kuc {words.split()[0]}`", duration(seconds), f"{seconds / bare:.1f}"]
        for words, seconds in zip(_COMMANDS, own)
    ]
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (_seconds([_KUC, *shlex.split(_HUNT)], NUMBA_CACHE_DIR=cache) for _ in "12")
    return table(["command", "whole process", f"times bare Typer, {duration(bare)}"], rows) + (
        f"\n\n`kuc {_HUNT}` takes {duration(cold)} on an empty cache, and then {duration(warm)}."
    )


def _hard_instances():
    """Each with a capacity at which its knapsack problem is hard."""
    rng = random.Random(1)

    def near(number, parts):
        return number + rng.randint(1, number // parts + 1)

    for top, group in ((4 * 10**9, 40), (4 * 10**29, 12)):
        sizes = [near((top + top // 4000) >> k // group, 10**7) for k in range(1000)]
        instance = kuc.Instance(sizes, [near(size, 10**7) for size in sizes])
        yield f"groups of halving sizes, {len(str(top))} digits", instance, 2 * top
    weights = [rng.randint(10**11, 10**12) for _ in range(800)]
    instance = kuc.reduce("thm5.3", kuc.SubsetSum(weights, sum(weights) // 2))
    yield "Theorem 5.3, 800 weights below 10^12", instance, sum(weights)
    sizes = [near(10**12 // 2, 1) for _ in range(1000)]
    yield "unit density, sizes near 10^12", kuc.Instance(sizes), sum(sizes) // 2
    sizes = [near(rng.choice([7, 11, 13, 29]) * 10**28, 10**4) for _ in range(1000)]
    instance = kuc.Instance(sizes, [near(size, 10**5) for size in sizes])
    yield "four clusters of sizes, 30 digits", instance, 43 * 10**28


def _finished(ask, seconds, tolerance=None):
    def work():
        return ask(tolerance=tolerance, time_limit=seconds).status != "unknown" or None

    return by_kuc(work, seconds)


def tolerance(options):
    rows = []
    for label, instance, capacity in _hard_instances():
        scenario = kuc.Scenario(min_capacity=capacity // 2, max_capacity=capacity)
        questions = {
            "`pack`": partial(kuc.pack, instance, capacity),
            "`check`": partial(kuc.robustness, instance, "universal"),
            "`check` on a range": partial(kuc.robustness, instance, "universal", scenario=scenario),
        }
        for name, ask in questions.items():
            rows.append([label, len(instance), name, _finished(ask, 5, "1/100"), _finished(ask, 5)])
    return table(["instance", "items", "question", "within 1/100", "exact"], rows)


def lotteries(options):
    rows = []
    for (n, within), name in product(((25, None), (100, "1/100")), CLASSES):
        instances = [kuc.family(name, n, seed=seed) for seed in range(3)]
        asks = [partial(kuc.best_policy, instance, "randomized") for instance in instances]
        own = [_finished(ask, 30, within) for ask in asks]
        with mock.patch.object(Annealer, "takes", return_value=False):
            peer = _finished(asks[0], 30, within)
        rows.append([name, n, within or 0, *own, peer])
    seeds = ["seed 0", "seed 1", "seed 2"]
    return table(["class", "items", "tolerance", *seeds, "seed 0 by exact replies alone"], rows)
