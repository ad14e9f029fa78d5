"""A hunt over all 142,505 multisets of 1 to 5 items with sizes and values in 1..5."""

import multiprocessing
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement, islice, product
from statistics import median

import kuc
from benchmarks.contest import by_kuc
from benchmarks.measure import ratio, require_agreement, rounded, table
from solvers.tiny import loops, lotteries


def _universal(items):
    density = [(Fraction(value, size), k) for k, (size, value) in enumerate(items)]
    order = []
    for k, (size, value) in enumerate(items):
        rivals = sum(v for j, (s, v) in enumerate(items) if s <= size and density[j] > density[k])
        place = 0
        while value <= rivals and place < len(order) and density[order[place]] > density[k]:
            place += 1
        order.insert(place, k)
    return [items[k] for k in order]


def _factor(items):
    packings = [(0, 0)]
    for size, value in items:
        packings += [(s + size, v + value) for s, v in packings]
    factor, best = Fraction(1), 0
    for room, value in dict(sorted(packings[1:])).items():
        best, packed = max(best, value), 0
        for size, worth in items:
            if size <= room:
                room, packed = room - size, packed + worth
        factor = max(factor, Fraction(best, packed))
    return factor


def _plain_share(share, shares):
    kinds = list(product(range(1, 6), repeat=2))
    cases = (case for n in range(1, 6) for case in combinations_with_replacement(kinds, n))
    return sum(_factor(_universal(case)) <= 2 for case in islice(cases, share, None, shares))


def _plain_loop(jobs):
    with multiprocessing.get_context("fork").Pool(jobs) as pool:
        return sum(pool.starmap(_plain_share, [(share, jobs) for share in range(jobs)]))


def _hunt(most, jobs):
    return kuc.hunt("factor(universal) <= 2", items=(1, most), jobs=jobs).tested


def _hunt_on_long_numbers(statement, n, strategy, count, jobs, where=None):
    effort = {"samples": count} if strategy == "random" else {"restarts": count // 1500}
    ranges = {"sizes": "1..10000", "values": "1..10000", "where": where}
    result = kuc.hunt(statement, items=n, strategy=strategy, jobs=jobs, **ranges, **effort)
    return result.tested + result.excluded


_CLOSE = "max(densities) <= 1.1*min(densities)"
_WORK = {
    "plain Fraction loop": (_plain_loop, 142_505),
    "kuc": (partial(_hunt, 5), 142_505),
    "kuc, up to 7 items": (partial(_hunt, 7), 3_365_855),
} | {
    f"`{quantity}`, {n} items, {strategy}": (
        partial(_hunt_on_long_numbers, f"{quantity} <= 2", n, strategy, count),
        count,
    )
    for quantity, n, strategy, count in (
        ("best_universal", 6, "random", 600_000),
        ("best_universal", 6, "climb", 300_000),
        ("best_universal", 8, "climb", 90_000),
        ("best_adaptive", 6, "climb", 300_000),
        ("best_randomized", 6, "climb", 6000),
    )
}
_WORK["`best_universal`, 6 items, random, densities within 1.1"] = (
    partial(_hunt_on_long_numbers, "best_universal <= 2", 6, "random", 200_000, where=_CLOSE),
    200_000,
)
_ROUNDS = 3


def _on_one_and_two_cores(work, count):
    runs = [by_kuc(partial(work, jobs), 600) for jobs in (1, 2)]
    require_agreement("the hunt", runs, count)
    return runs


def _spread(slow, fast):
    """The median of the rounds' ratios, with their range."""
    ratios = [a.seconds / b.seconds for a, b in zip(slow, fast)]
    return f"{ratio(median(ratios))} ({ratio(min(ratios))} to {ratio(max(ratios))})"


def speed(options):
    kuc.hunt("n > 0", items=1)  # loads the modules before the clock starts
    for kernel in (*loops.FULL, *loops.LEAN, lotteries.propose_game):
        kernel.compiled()
    # Each round runs everything, so that a busy spell hits both sides of a ratio alike.
    rounds = [[_on_one_and_two_cores(*work) for work in _WORK.values()] for _ in range(_ROUNDS)]
    plain, own, *_ = columns = [list(zip(*pairs)) for pairs in zip(*rounds)]
    rows = []
    for label, runs in zip(_WORK, columns):
        one, two = (sorted(side, key=lambda run: run.seconds)[_ROUNDS // 2] for side in runs)
        rows.append([label, one, rounded(one.answer / one.seconds), two, _spread(*runs)])
    text = _spread(plain[0], own[0])
    header = ["", "one core", "instances a second", "two cores", "speed-up"]
    return f"{table(header, rows)}\n\nOn one core kuc is **{text}** times as fast as the loop."
