"""The instances that Theorems 5.3 and 5.4 build."""

import random
from itertools import product

import kuc
from benchmarks.contest import (
    PEERS,
    by_kuc,
    fraction,
    peers_on_existence,
    peers_on_robustness,
    verdict,
)
from benchmarks.measure import require_agreement, table


def source(count, below, is_solvable):
    """Random weights, with the target nearest to half their total that has the wanted answer."""
    rng = random.Random(0)
    weights, sums = [rng.randrange(1, below) for _ in range(count)], {0}
    for weight in weights:
        sums |= {total + weight for total in sums}
    half = sum(weights) // 2
    if is_solvable:
        return kuc.SubsetSum(weights, min(sums, key=lambda t: (abs(t - half), t)))
    return kuc.SubsetSum(weights, next(t for t in range(half, 2 * half) if t not in sums))


def theorem_5_3(is_solvable, count, digits, limit):
    instance = kuc.reduce("thm5.3", source(count, 10**digits, is_solvable))
    own = by_kuc(lambda: verdict(kuc.is_robust(instance, time_limit=limit)), limit)
    alpha = fraction(instance.alpha)
    peers = peers_on_robustness(instance, instance.order, alpha, _PEER_LIMIT, not is_solvable)
    return "5.3", instance, own, peers


def theorem_5_4(is_solvable, count, digits, limit):
    built = kuc.reduce("thm5.4", source(count, 10**digits, is_solvable))
    # The rule lists the items in a robust order if there is one, which would give the answer away.
    sizes = random.Random(0).sample(built.exact_sizes, len(built))
    instance = kuc.Instance(sizes, alpha=built.alpha)
    own = by_kuc(lambda: verdict(kuc.best_order(instance, built.alpha, time_limit=limit)), limit)
    return "5.4", instance, own, peers_on_existence(instance, _PEER_LIMIT, not is_solvable)


_PEER_LIMIT = 5
# (theorem, weights, their digits, seconds allowed)
_CASES = (
    (theorem_5_3, 4, 4, 2),
    (theorem_5_3, 12, 6, 10),
    (theorem_5_3, 16, 12, 30),
    (theorem_5_4, 8, 2, 25),
    (theorem_5_4, 12, 6, 15),
)


def reductions(options):
    rows = []
    for (theorem, count, digits, limit), is_solvable in product(_CASES, (True, False)):
        name, instance, own, peers = theorem(is_solvable, count, digits, limit)
        label = f"{name}, {count} weights below 10^{digits}"
        require_agreement(label, [own], not is_solvable)
        rows.append([label, "yes" if is_solvable else "no", len(instance), own, *peers])
    return table(["theorem", "source", "items", "kuc", *PEERS], rows)
