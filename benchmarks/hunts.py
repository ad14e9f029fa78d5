"""A hunt over all 142,505 multisets of 1 to 5 items with sizes and values in 1..5."""

import multiprocessing
from fractions import Fraction
from functools import partial
from itertools import chain, combinations_with_replacement, islice, product

import kuc
from benchmarks.contest import by_kuc
from benchmarks.measure import met, require_agreement, table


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


def _on_one_and_two_cores(work, repeats, count):
    """The pair of runs with the median speed-up. A busy spell hits both of a pair alike."""
    pairs = [[by_kuc(partial(work, jobs), 600) for jobs in (1, 2)] for _ in range(repeats)]
    require_agreement("the hunt", chain(*pairs), count)
    return sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[repeats // 2]


def speed(options):
    kuc.hunt("n > 0", items=1)  # loads the modules before the clock starts
    runs = {
        "plain Fraction loop": (plain := _on_one_and_two_cores(_plain_loop, 3, 142_505)),
        "kuc": (own := _on_one_and_two_cores(partial(_hunt, 5), 15, 142_505)),
        "kuc, up to 6 items": _on_one_and_two_cores(partial(_hunt, 6), 5, 736_280),
    }
    rows = [
        [label, one, f"{one.answer / one.seconds:,.0f}", two, f"{one.seconds / two.seconds:.2f}"]
        for label, (one, two) in runs.items()
    ]
    gain, speed_up = plain[0].seconds / own[0].seconds, own[0].seconds / own[1].seconds
    return table(["", "one core", "instances a second", "two cores", "speed-up"], rows) + (
        f"\n\nOn one core kuc is **{gain:.1f} times** as fast. Target 10: {met(gain >= 10)}. "
        f"Target for two cores, 1.7: {met(speed_up >= 1.7)}."
    )
