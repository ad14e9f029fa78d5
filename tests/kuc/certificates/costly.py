"""Certificates that are cheap to write, and would take minutes or gigabytes to check."""

from tests.kuc.certificates.forging import about, cover, listing, optimum, reduction

LONG = "9" * 100_000


def on_all_instances(quantity="best_universal", items=1, constant=1, **parts):
    bound = {"quantity": quantity, "items": items, "relation": "<=", "constant": constant}
    claim = {"kind": "all-instances", "unit": False, "all_fit": False, "model": "discard"}
    proof = {"facts": [], "contradictions": [], "lemmas": [], "steps": [{"empty": 0}]} | parts
    return {"claim": claim | {"bounds": [bound]}, "evidence": [proof]}


def many(sizes):
    names = list(map(str, range(len(sizes))))
    return listing({"order": names}, sizes, [1] * len(sizes), names=names)


def unlike_fractions(count):
    return [f"1/{10**30 + k}" for k in range(count)]


def wide_theorem(rule, **claim):
    source = {"format": "kuc-subset-sum", "weights": ["9" * 9000], "target": "9" * 9000}
    document = reduction(source, True, {"solution": [0]}, rule=rule, **claim)
    return document | {"target": source}


def wide_sweep():
    claim = {"kind": "impossible", "alpha": 1, "policies": "universal"}
    sizes, names = [10**7, *range(1, 200)], list(map(str, range(200)))
    proof = {"blocking": [{"capacity": 10**7, "items": ["0"]}], "conflicts": [], "cores": [10**7]}
    return about(sizes, sizes, claim, {"lower": proof}, names, model="stop")


SLOW = {
    "a long fraction": lambda: many([f"{'7' * 10**6}1/{'3' * 10**6}2"]),
    "unlike denominators": lambda: many(unlike_fractions(30_000)),
    "unlike probabilities": lambda: listing(
        {"mix": [{"probability": p, "order": ["a", "b"]} for p in unlike_fractions(30_000)]}
    ),
    "a long multiplier": lambda: on_all_instances(contradictions=[[[[1] * 30_000, []]]]),
    "theorem 5.2": lambda: wide_theorem("thm5.2", alpha=f"1.{'3' * 9000}"),
    "theorem 5.3": lambda: wide_theorem("thm5.3"),
    "a wide sweep": wide_sweep,
}
LARGE = {
    "a long multiplier": SLOW["a long multiplier"],
    "sums of a long size": lambda: many([LONG, *[1] * 30_000]),
    "a long denominator": lambda: many([f"1/{LONG}", *[1] * 30_000]),
    "a long price": lambda: (
        cover([{"fit": 1, "price": [LONG, 1, 0]}], [[1, 0, 1]])
        | {key: many([1] * 30_000)[key] for key in ("claim", "instance")}
    ),
    "subset sums past any memory": lambda: optimum(
        (10**30, 10**30 + 1), (10**30, 10**30 + 1), 10**30 + 5, 10**30 + 1, {"sums": True}
    ),
}
