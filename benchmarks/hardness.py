"""The instances that Theorems 5.3 and 5.4 build."""

import random

import kuc
from benchmarks.contest import (
    PEERS,
    by_kuc,
    fraction,
    peers_on_existence,
    peers_on_robustness,
    verdict,
)
from benchmarks.measure import met, require_agreement, table


def _source(count, below, is_solvable):
    """Random weights, with the target nearest to half their total that has the wanted answer."""
    rng = random.Random(0)
    weights, sums = [rng.randrange(1, below) for _ in range(count)], {0}
    for weight in weights:
        sums |= {total + weight for total in sums}
    targets = (t for t in range(1, sum(weights)) if (t in sums) == is_solvable)
    return kuc.SubsetSum(weights, min(targets, key=lambda t: abs(2 * t - sum(weights))))


def _theorem_5_3(is_solvable, limit=40):
    instance = kuc.reduce("thm5.3", _source(12, 1000, is_solvable))
    own = by_kuc(lambda: verdict(kuc.is_robust(instance, time_limit=limit)), limit)
    alpha = fraction(instance.alpha)
    peers = peers_on_robustness(instance, instance.order, alpha, limit, not is_solvable)
    return "5.3, 12 weights below 1,000", instance, own, peers, limit


def _theorem_5_4(is_solvable, limit=25):
    built = kuc.reduce("thm5.4", _source(8, 100, is_solvable))
    # The rule lists the items in a robust order if there is one, which would give the answer away.
    sizes = random.Random(0).sample(built.exact_sizes, len(built))
    instance = kuc.Instance(sizes, alpha=built.alpha)
    own = by_kuc(lambda: verdict(kuc.best_order(instance, built.alpha, time_limit=limit)), limit)
    peers = peers_on_existence(instance, limit, not is_solvable)
    return "5.4, 8 weights below 100", instance, own, peers, limit


def reductions(options):
    rows = []
    for theorem in (_theorem_5_3, _theorem_5_4):
        for is_solvable in (True, False):
            label, instance, own, peers, limit = theorem(is_solvable)
            require_agreement(label, [own], not is_solvable)
            target = f"{limit} s, 4 GB: {met(own.outcome == 'done' and own.megabytes <= 4096)}"
            rows.append([label, "yes" if is_solvable else "no", len(instance), own, *peers, target])
    return table(["theorem", "source", "items", "kuc", *PEERS, "target"], rows)
