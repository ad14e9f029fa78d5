"""Doctored certificates: the stored ones with seeded changes, and some aimed at one rule each."""

import json
import random
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import getitem

from tests.conftest import ROOT
from tests.kuc.certificates.truth import EVERY

SAMPLES = {
    path.name.partition(".")[0]: path.read_text()
    for path in sorted((ROOT / "tests" / "data" / "version2").iterdir())
}
GONE = object()
JUNK = [GONE, None, True, -1, 0, 1.0, "", "inf", "1/0", "1\nVALID", [], [[]], {}]
WORDS = [
    ["violated", "robust", "exists", "impossible"],
    ["factor", "best-factor"],
    ["bounded", "best-bounded"],
    ["universal", "adaptive", "probing", "randomized"],
    ["discard", "stop"],
    ["submodular", "subadditive"],
    ["<", "<=", ">", ">="],
    ["best_universal", "best_adaptive", "best_probing", "best_randomized", "factor(mine)"],
    ["3sat", "partition", "lemma5.1", "thm5.2", "thm5.3", "thm5.4"],
]


def fields(node, path=()):
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield (*path, key), child
            yield from fields(child, (*path, key))


def neighbours(value):
    """Changes that keep a field plausible."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, list):
        return [value[::-1], value[1:], value[:-1], value + value[-1:]]
    if isinstance(value, dict):
        return [value | {"extra": 1}]
    try:
        x = Fraction(value)
    except (TypeError, ValueError):
        return [word for words in WORDS if value in words for word in words] or ["3"]
    return [str(y) for y in (x + 1, x - 1, 2 * x, x + Fraction(1, 99), x - Fraction(1, 99))]


def changed(text, path, value):
    document = json.loads(text)
    parent = reduce(getitem, path[:-1], document)
    if value is GONE:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return document


def mutants(name, samples=SAMPLES):
    """Every field is changed alone. Then a changed claim gets changed evidence."""
    text, rng = samples[name], random.Random(name)
    found = [(path, value) for path, value in fields(json.loads(text)) if path[0] != "version"]
    for path, value in found:
        for other in (*neighbours(value), *rng.sample(JUNK, 3)):
            yield changed(text, path, other)
    claims = [(p, v) for p, old in found if p[0] == "claim" and p[1:] for v in neighbours(old)]
    for path, value in (field for field in found if field[0][0] == "evidence"):
        for other in (*neighbours(value), rng.choice(JUNK)):
            yield changed(json.dumps(changed(text, path, other)), *rng.choice(claims))


def about(sizes, values, claim, evidence, names="abcd", **scenario):
    items = [{"name": n, "size": s, "value": v} for n, s, v in zip(names, sizes, values)]
    parts = {"instance": {"items": items}, "scenario": EVERY | scenario}
    return {"claim": claim, "evidence": evidence} | parts


def cover(reasons, intervals, sizes=(1, 2), values=(1, 5), claim=None, alpha=1, **scenario):
    """By default, the false claim that the order a, b is optimal at every capacity."""
    claim = {"kind": "robust", "alpha": 1} | (claim or {"order": ["a", "b"]})
    proof = {"alpha": alpha, "reasons": reasons, "intervals": intervals}
    return about(sizes, values, claim, {"upper": proof}, **scenario)


def listing(policy, sizes=(1, 2), values=(1, 5), **rest):
    claim = {"kind": "robust", "alpha": 1} | policy
    return about(sizes, values, claim, {"upper": "listing"}, **rest)


def optimum(sizes, values, capacity, upper, reason):
    claim = {"kind": "optimum", "capacity": capacity, "lower": 0, "upper": upper}
    return about(sizes, values, claim, {"items": [], "reason": reason})


def impossible(kind, proof, sizes=(1,), values=(1,), blocking=None):
    """By default, the false claim that no policy packs a single item well."""
    blocking = blocking or [{"capacity": 1, "items": ["a"]}]
    claim = {"kind": "impossible", "alpha": 1, "policies": kind}
    return about(sizes, values, claim, {"lower": {"blocking": blocking} | proof})


def reduction(source, answer, evidence, problem="subset-sum", **claim):
    """A user's rule that changes nothing."""
    answers = {"source_answer": answer, "target_answer": answer, "answers_correspond": True}
    stated = {"kind": "reduction", "rule": None, "alpha": None, "target_problem": problem}
    both = {"source": evidence, "target": evidence}
    return {"claim": stated | answers | claim, "source": source, "target": source, "evidence": both}


def aimed():
    def mix(*chances):
        orders = (["b", "a"], ["a", "b"])
        return {"mix": [{"probability": p, "order": o} for p, o in zip(chances, orders)]}

    def node(item, fits=None, misses=None):
        return {"item": item, "fits": fits, "misses": misses}

    tangent = [{"tangent": [1, 1, 1]}]
    yield cover(tangent, [[3, 0]])
    yield cover(tangent, [[3, 0]], (2, 1), (2, 1), model="stop")
    yield cover(tangent, [[3, 0]], claim={"tree": None})
    yield cover([{"fit": 0}], [[3, 0, 0]])
    yield cover([{"fit": 3}], [[3, 0, 0]])
    yield cover([{"fit": 3}], [[3, 0, 6]])
    yield cover([{"fit": 3}], [[0, 0, 0], [3, 0, 6]], alpha=6)
    yield cover([{"fit": 3}], [[0, 0, 0], [0, 0, 0]])
    yield cover([], [])
    yield cover(tangent, [[2, 0, 0, 0]], (1, 1), (1, 1))
    # The ratio is 5 at 9/4, which lies between the whole capacities that a cover knows.
    yield cover([{"tangent": [0, 1, 1]}], [[2, 0]], ("9/4", "sqrt(5)"), max_capacity="5/2")
    yield listing({"order": ["a", "b"]})
    yield listing(mix(0, 9))
    yield listing(mix(2, -1), max_capacity=2)
    yield listing({"tree": node("a", node("a"))}, (1, 2), (1, 2), max_capacity=2)
    yield listing({"order": ["b", "a"], "tree": None})
    yield listing({"order": ["b"]}, values=(0, 5))
    yield listing({"order": ["b", "a"]}, (0, 2), (0, 5))
    yield listing({"order": ["b", "a"]}, values=(-1, 5), max_capacity=0)
    yield listing({"tree": node("b")}, values=(0, 5), names="bb")
    yield listing({"order": [True, 2]}, values=(5, 0), names=[1, 2])
    yield optimum((2, 2, 3), (2, 2, 9), 4, 8, {"sums": True, "price": [9, 1, 0]})
    yield optimum((2, 2, 3), (2, 2, 3), 4, 3, {"chain": [0, 1, 2]})
    yield optimum((1, 2), (5, 1), 2, 1, {"chain": [0, 1]})
    yield optimum((1,), (1,), 1, 0, {"price": [1, -1, -9]})
    yield optimum((1,), (1,), 1, 1, {"round": [0, 1, 3]})
    for threshold, unit, last in product((0, 2, 9), (1, 2, 7), (1, 4, 99)):
        rounded = {"round": [threshold, unit, last]}
        yield optimum((2, 2, 3), (2, 2, 3), 4, 3, rounded) | {"version": 4}
        yield cover([{"fit": 3} | rounded], [[0, 0, 0], [3, 0, 1]]) | {"version": 4}
    void = {"items": "1", "demands": [[1, 1], [0, 0]], "first": [[0, 1]]}
    nothing = {"items": "0", "demands": [[0, 0]], "first": []}
    yield impossible("universal", {"conflicts": [nothing, nothing, void]})
    for rest in ({"first": []}, {"reason": None}, {"items": "0", "first": []}):
        yield impossible("universal", {"conflicts": [{"items": "1", "demands": [[1, 1]]} | rest]})
    yield impossible(
        "universal", {"conflicts": [{"items": "1", "demands": [["1/2", 1]], "reason": {}}]}
    )
    for positions in ([], [["0", 0, 0]], [["1", 0, 0], ["0", 0, 0]]):
        yield impossible("adaptive", {"positions": positions})
    yield impossible("adaptive", {"positions": []}, blocking=[{"capacity": 1, "items": []}])
    weighted = [{"capacity": 1, "items": ["a"], "weight": "1/2"}]
    yield impossible("randomized", {"prefixes": []}, blocking=weighted)
    # No tree serves both capacities, but a probe of d tells them apart.
    both = [{"capacity": 3, "items": ["b"]}, {"capacity": 4, "items": ["a", "c"]}]
    positions = [["8", 1, 1], ["2", 1, 1], ["1", 0, 0], ["0", 0, 1]]
    yield impossible("probing", {"positions": positions}, (2, 3, 2, 4), (2, 3, 2, 0), both)
    # So does a query.
    asking = {"positions": [[*position, 1] for position in positions]}
    forged = impossible("queries", asking, (2, 3, 2, 4), (2, 3, 2, 0), both)
    yield changed(json.dumps(forged), ("claim", "queries"), 1)
    formula = {"format": "kuc-3sat", "variables": 1, "clauses": [[1]]}
    for refutation in ("", "0", "1"):
        yield reduction(formula, False, {"refutation": refutation}, "3sat")
    yield reduction(formula | {"clauses": [[1], [-1]]}, True, {"solution": [True]}, "3sat")
    yield reduction(formula, True, {"solution": [True, True]}, "3sat")
    yield reduction(formula | {"clauses": [[0]]}, True, {"solution": [False]}, "3sat")
    sums = {"format": "kuc-subset-sum", "weights": [2, 3], "target": 5}
    yield reduction(sums, False, {"reason": {}})
    yield reduction(sums | {"target": 4}, True, {"solution": [0]})
    yield reduction(sums, True, {"solution": [0, 1]}, "partition")
    yield reduction(sums, True, {"solution": [0, 1]}, alpha="anything")
    yield reduction(sums, True, {"solution": [0, 1]}, rule="thm5.2", alpha=1)
    users = json.dumps(changed(SAMPLES["reduction-no"], ("claim", "rule"), None))
    users = json.dumps(changed(users, ("claim", "alpha"), None))
    yield changed(users, ("claim", "target_problem"), "unit-robustness")
    wrong = reduction(sums, True, {"solution": [0, 1]}, rule="lemma5.1")
    wrong["claim"] |= {"target_answer": False, "answers_correspond": False}
    wrong["evidence"]["target"] = {"reason": {}}
    yield wrong | {"target": sums | {"target": 4}}
    misnamed = reduction(sums | {"target": 0}, True, {"solution": []}, rule="partition")
    misnamed["evidence"]["target"] = {"solution": [0, 1, 2]}
    yield misnamed | {"target": sums | {"weights": [6, 12, 14], "target": 32}}
    claim = {"kind": "violated", "alpha": "inf", "tree": None}
    yield about((1,), (1,), claim, {"violation": {"capacity": 1, "items": ["a"]}})
    claim = {"kind": "best-factor", "factor": "inf", "policies": "adaptive", "order": ["a"]}
    proof = {"blocking": [{"capacity": 0, "items": []}], "positions": [["0", 0, 0]]}
    yield about((1,), (1,), claim, {"lower": proof})
    yield changed(SAMPLES["best-factor"], ("claim", "factor"), "1/2")
