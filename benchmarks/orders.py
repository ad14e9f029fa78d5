"""The robustness of a given order."""

from itertools import product
from statistics import geometric_mean

import kuc
from benchmarks.contest import CLASSES, PEERS, by_kuc, fraction, peers_on_robustness, verdict
from benchmarks.measure import ratio, require_agreement, table
from kuc.policy_names import resolve_order


def _proof(name, n, seed, limit):
    instance = kuc.family(name, n, seed=seed)
    order = kuc.universal(instance)
    alpha = fraction(kuc.robustness(instance, order).factor)
    own = by_kuc(lambda: verdict(kuc.is_robust(instance, order, alpha, time_limit=limit)), limit)
    require_agreement(repr(instance), [own], True)
    return [own, *peers_on_robustness(instance, order, alpha, limit, True)]


def proofs(options):
    cases = list(product(CLASSES, (100, 1000), range(2)))
    runs = [_proof(*case, limit=15) for case in cases]
    rows = [
        [*case, *three, ratio(three[1].seconds / three[0].seconds)]
        for case, three in zip(cases, runs)
    ]
    cp_sat, z3 = ([three[k].seconds / three[0].seconds for three in runs] for k in (1, 2))
    return table(["class", "items", "seed", "kuc", *PEERS, "CP-SAT / kuc"], rows) + (
        f"\n\nIn the geometric mean kuc is **{ratio(geometric_mean(cp_sat))} times** as fast as "
        f"CP-SAT, and {ratio(geometric_mean(z3))} times as fast as Z3."
    )


def _factor(label, load, keyword, limit=10):
    def work():
        return fraction(kuc.robustness(load(), keyword, time_limit=limit).factor)

    own, peers = by_kuc(work, limit), ["not run"] * len(PEERS)
    if own.outcome == "done":
        instance = load()
        order = resolve_order(instance, keyword)[0]
        peers = peers_on_robustness(instance, order, own.answer, limit, True)
    return [label, keyword, own.answer or "unknown", own, *peers]


def _million():
    """The least of three runs, each on an instance that has computed nothing yet."""
    instance = kuc.family("uncorrelated", 10**6)

    def least(work):
        return min((by_kuc(work, 60) for _ in range(3)), key=lambda run: run.seconds)

    order = least(lambda: len(kuc.universal(instance)))
    factor = least(lambda: fraction(kuc.robustness(instance, "universal").factor))
    return (
        f"For 1,000,000 uncorrelated items, UNIVERSAL's order takes {order}. With its exact factor "
        f"it is {factor}: **{ratio(factor.seconds / order.seconds)} times** as long."
    )


def large(options):
    files = sorted((options.data / "large_scale").glob("knapPI_*_10000_*"))
    if not files:
        raise SystemExit(f"there are no 10,000-item files in {options.data / 'large_scale'}")
    rows = [
        _factor(path.name, lambda path=path: kuc.load(path), keyword)
        for path, keyword in product(files, ("universal", "density", "file"))
    ]
    many = ("100,000 uncorrelated", lambda: kuc.family("uncorrelated", 100_000))
    rows.append(_factor(*many, "universal"))
    return table(["instance", "order", "factor", "kuc", *PEERS], rows) + "\n\n" + _million()
