"""Doctored certificates about set functions, each with the complaint that it must meet."""

import json

from tests.conftest import ROOT
from tests.kuc.certificates.forging import changed
from tests.kuc.certificates.forging_bounds import CONSTANT, ONE_ITEM, bound, edited, written
from tests.kuc.certificates.truth import EVERY

STORED = {
    path.name.partition(".")[0]: path.read_text()
    for path in sorted((ROOT / "tests" / "data" / "version4").glob("*.certificate.json"))
}
CLASS = ("claim", "bounds", 0, "class")
CURVATURE = ("claim", "bounds", 0, "curvature")
ROBUST = {"kind": "robust", "alpha": 9, "order": ["a", "b"]}


def about(table, claim, evidence=None, sizes=(1, 2), **scenario):
    """`table` has the values of the nonempty sets, by mask."""
    names = "abcdefghijklmnopq"[: len(sizes)]
    sets = ([n for k, n in enumerate(names) if mask >> k & 1] for mask in range(1, len(table) + 1))
    instance = {
        "items": [{"name": name, "size": size} for name, size in zip(names, sizes)],
        "set_values": [{"items": items, "value": value} for items, value in zip(sets, table)],
    }
    parts = {"instance": instance, "scenario": EVERY | scenario}
    return {"version": 4, "claim": claim, "evidence": evidence or {"upper": "listing"}} | parts


def impossible(kind, *blocking, table=(1, 1, 2), alpha=1, **rest):
    claim = {"kind": "impossible", "alpha": alpha, "policies": kind}
    claim |= {"queries": rest.pop("queries")} if kind == "queries" else {}
    return about(table, claim, {"lower": {"blocking": list(blocking)}}, **rest)


def rival(capacity, items, **more):
    return {"capacity": capacity, "items": list(items)} | more


def aimed():
    yield from _instances()
    yield from _games()
    yield from _classes()


def _instances():
    yield "more than 16 items", about((), ROBUST, sizes=[1] * 17)
    yield "not monotone", about((3, 1, 2), ROBUST)
    yield "malformed", about((1, 1), ROBUST)
    twice = about((1, 99, 99), ROBUST)
    twice["instance"]["set_values"].append({"items": ["b"], "value": 1})
    twice["instance"]["set_values"].append({"items": ["b", "a"], "value": 1})
    yield "two values", twice
    empty = about((1, 1, 1), ROBUST)
    empty["instance"]["set_values"].append({"items": [], "value": 1})
    yield "is empty", empty
    yield "exceeds alpha", about((1, 10, 10), ROBUST)
    # As a sum the order would be optimal; only the pair b, c is worth much.
    claim = {"kind": "robust", "alpha": 2, "order": ["a", "b", "c"]}
    yield "exceeds alpha", about((1, 1, 2, 1, 2, 5, 5), claim, sizes=(1, 1, 1))
    claim = {"kind": "violated", "alpha": 1, "order": ["a", "b"]}
    yield "too low", about((1, 1, 1), claim, {"violation": rival(3, "ab")})
    yield "does not fit", about((1, 1, 9), claim, {"violation": rival(2, "ab")})
    yield (
        "worth more",
        edited(STORED["optimum"], (("claim", "upper"), 5000), (("claim", "lower"), 5000)),
    )
    yield "not checked", changed(STORED["optimum"], ("instance", "items", 0, "value"), 1)


def _games():
    for kind in ("universal", "adaptive", "probing"):
        yield "does better", impossible(kind, rival(1, "a"), rival(3, "ab"))
        yield "does better", impossible(kind)
    yield "does better", impossible("randomized", rival(1, "a", weight=1))
    yield "no distribution", impossible("randomized", rival(1, "a", weight="1/2"))
    claim = {"kind": "best-factor", "factor": 2, "policies": "universal", "order": ["a", "b"]}
    yield (
        "worth nothing",
        about((1, 1, 2), claim, {"lower": {"blocking": [rival(0, "")]}, "upper": 0}),
    )
    # No order serves both capacities. A tree does, by a probe of d or by a query.
    table = [2 * (m & 1) + 3 * (m >> 1 & 1) + 2 * (m >> 2 & 1) for m in range(1, 16)]
    both = {"table": table, "sizes": (2, 3, 2, 4)}
    yield "does better", impossible("probing", rival(3, "b"), rival(4, "ac"), **both)
    yield "does better", impossible("queries", rival(3, "b"), rival(4, "ac"), queries=1, **both)
    for name in ("best-order", "best-lottery"):
        yield "does better", changed(STORED[name], ("claim", "factor"), 2)
    yield (
        "does better",
        changed(STORED["best-order"], ("claim", "policies"), "randomized")
        | {"evidence": {"lower": {"blocking": [rival(6, ["dome"], weight=1)]}, "upper": "listing"}},
    )


def _classes():
    def trivial(**stated):
        return bound(ONE_ITEM, items=1, **{"class": "submodular"} | stated) | {"version": 4}

    yield "between 0 and 1", trivial(curvature=-1)
    yield "needs sums", trivial(setting={"unit": True})
    with_example = trivial(where="min(values) > 0")
    with_example["evidence"][0] |= {"example": {"sizes": [1], "values": [1]}}
    with_example["evidence"][0]["steps"].append({"inside": 0})
    yield "needs sums", with_example
    yield "malformed", trivial(**{"class": "concave"})
    yield "not checked", trivial() | {"version": 3}
    # A proof for a narrower class says nothing of a wider one.
    flat = written("best_universal <= 1.42", items=3, curvature=0)
    yield "unknown fact", changed(flat, CURVATURE, 1)
    curved = written("best_universal <= 1.47", items=3, value_class="submodular")
    yield "unknown fact", changed(curved, CLASS, "subadditive")
    yield "not absurd", changed(curved, CONSTANT, "1.46")
    of_sums = json.loads(written("best_universal <= 1.42", items=3)) | {"version": 4}
    yield "a list is expected", changed(json.dumps(of_sums), CLASS, "submodular")
    # A lottery is beaten against all that it packs, and not against a part of it.
    mix = [{"probability": "1/2", "order": order} for order in (["1", "2"], ["2", "1"])]
    for shares in ([[1, "1/2"], [2, "1/2"]], [[3, 1]], [[1, 1], [2, 1]]):
        steps = [{"empty": 0}, {"policy": {"mix": mix}, "beaten": [[3, shares, 0]]}]
        steps += [{"empty": 0}, {"compared": [1, 2]}]
        facts = [[">=", [-1, 0], [1, 2]], [">", [1, 0], [-1, 2]]], [[[[1], [0]], [[1], [1]]]]
        forged = bound(steps, *facts, quantity="best_randomized", **{"class": "submodular"})
        yield "left out", forged | {"version": 4}
