"""Doctored certificates about all instances, each with the complaint that it must meet."""

import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import kuc
from tests.kuc.certificates.forging import SAMPLES, changed

CONSTANT = ("claim", "bounds", 0, "constant")
QUANTITY = ("claim", "bounds", 0, "quantity")
RELATION = ("claim", "bounds", 0, "relation")
STEPS = ("evidence", 0, "steps")
ONE_ITEM = [{"policy": {"order": ["1"]}, "beaten": []}]  # a proof for every alpha


@cache
def written(conjecture, **options):
    with TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        kuc.prove(conjecture, certificate=path, jobs=1, **options)
        return path.read_text()


def edited(text, *changes):
    for path, value in changes:
        text = json.dumps(changed(text, path, value))
    return json.loads(text)


def bound(steps, facts=(), contradictions=(), lemmas=(), setting=None, **stated):
    """By default, the false claim that 2 items have a perfect order when a misfit stops."""
    stated = {"quantity": "best_universal", "items": 2, "relation": "<=", "constant": 1} | stated
    claim = {"kind": "all-instances", "unit": False, "all_fit": False, "model": "stop"}
    tables = {"facts": facts, "contradictions": contradictions, "lemmas": lemmas, "steps": steps}
    proof = {key: list(rows) for key, rows in tables.items()} if steps else {}
    return {"claim": claim | (setting or {}) | {"bounds": [stated]}, "evidence": [proof]}


def root(polynomial, low, high):
    return {"polynomial": polynomial, "between": [low, high]}


def aimed():
    yield from _claims()
    yield from _roots()
    yield from _algebra()
    yield from _rankings()
    yield from _algorithms()
    yield from _conditions()


def _claims():
    yield "are not stated", bound(ONE_ITEM, items=1, setting={"model": "any"})
    yield "quantity is unknown", bound(ONE_ITEM, items=1, quantity="best_luck")
    yield "more than 10 items", bound([], items=11, relation=">=")
    yield "fails at 1", bound([], relation=">")
    yield "fails at 1", bound([], relation=">=", constant="1.01")
    yield "fails at 1", bound(ONE_ITEM, items=1, relation="<")
    yield "fails at 1", bound(ONE_ITEM, items=1, constant="0.99")
    yield "fails at 1", bound(ONE_ITEM, items=1, constant=-1)
    yield "malformed", bound(ONE_ITEM) | {"evidence": []}


def _roots():
    """The multipliers of the stored proof cancel for every alpha, so only their signs tell."""
    for lower in (
        "1.4142",
        root([-7, 5], "1.39", "1.41"),
        root([-7, 5], "1.39", "1.42"),  # the interval also holds √2
        root([7, -5], "1.39", "1.42"),
        root([-19999, 0, 10000], "1.41417", "1.41418"),
    ):
        yield "multiplier is not positive", changed(SAMPLES["all-root"], CONSTANT, lower)
    for wrong in (root([-7, 5], "1.42", "1.43"), root([-2, 0, 1], "1.43", "1.41")):
        yield "holds no root", changed(SAMPLES["all-root"], CONSTANT, wrong)
    yield "without <=", changed(SAMPLES["all-root"], RELATION, "<")
    yield "fails at 1", bound(ONE_ITEM, items=1, constant=root([-1, 2], "0.1", 2))
    # (x − 2)(x − 3)(x − 4); and two roots of which only one is in the stated interval
    yield "several roots", bound(ONE_ITEM, items=1, constant=root([-24, 26, -9, 1], 1, 5))
    close = root([4 * 10**20 + 2 * 10**10, -4 * 10**20 - 10**10, 10**20], "2.00000000009", "2.1")
    yield "several roots", bound(ONE_ITEM, items=1, constant=close)


def _algebra():
    def empty(facts, *summands):
        return bound([{"empty": 0}], facts, [list(summands)])

    yield "multiplier is not positive", empty([], [[1], []], [[-1], []])
    yield "multiplier is not positive", empty([], [[0], []])
    yield "multiplier is not positive", empty([], [[1, -1], []])  # 1 − α, at α = 1
    yield "not absurd", empty([], [[1], []])
    yield "not absurd", empty([])
    yield "not absurd", empty([[">="]], [[1], [0]])
    yield "unknown fact", empty([[">"]], [[1], [0]])
    yield "unknown fact", empty([[">", [-1]]], [[1], [0]], [[1], []])
    yield "unknown fact", empty([[">", [-1, 0]], [">", [1, 0]]], [[1], [0]], [[1], [1]])
    yield "unknown fact", empty([[">", [1, -1], [-1]]], [[1], [0]])
    # α − 2 cancels at α = 2, but not in the range above that root.
    facts = [[">", [1, -1], [-2]]]
    yield "not absurd", bound([{"empty": 0}], facts, [[[[1], [0]]]], constant=root([-2, 1], 1, 3))


def _rankings():
    ascending = [[">=", [-1, 0], [1, 2]], [">", [1, 0], [-1, 2]]], [[[[1], [0]], [[1], [1]]]]

    def only_case(policy, **stated):
        steps = [{"policy": policy, "beaten": []}, {"empty": 0}, {"compared": [0, 1]}]
        return bound(steps, *ascending, **stated)

    yield "left out", only_case({"order": ["1", "2"]})
    yield "left out", only_case({"tree": None}, quantity="best_adaptive")
    yield "left out", changed(SAMPLES["all-best"], ("claim", "all_fit"), False)
    yield "not checked", only_case({"order": ["1", "2"], "note": ""})
    yield "not checked", changed(SAMPLES["all-best"], (*STEPS, 0, "note"), "")
    # A ranking is left out, or said to be impossible.
    yield "each outcome", bound([{"compared": []}])
    yield "unknown fact", bound([{"empty": 0}, {"empty": 0}, {"compared": [0, 1]}], *ascending)
    # With unit density and <, equal sizes are a case.
    strict = written("best_universal < 2", items=2, unit=True)
    outcomes = json.loads(strict)["evidence"][0]["steps"][-1]["compared"]
    yield "each outcome", changed(strict, (*STEPS, -1, "compared"), outcomes[:2])
    lottery = written("best_randomized <= 3", items=2, model="stop")
    for quantity in ("best_universal", "best_adaptive", "best_probing"):
        yield "another kind", changed(lottery, QUANTITY, quantity)
    small = {"item": "1", "fits": None, "misses": None}
    large = {"item": "2", "fits": small, "misses": None}
    probe = {"tree": {"probe": "2", "fits": large, "misses": small}}
    yield "another kind", only_case(probe, quantity="best_adaptive")


def _algorithms():
    text = SAMPLES["all-algorithm"]
    proof = json.loads(text)["evidence"][0]
    facts, (first, second, asks) = proof["facts"], proof["steps"]

    def asking(fact, contradiction, *more):
        """One more question comes first, and its "no" is said to be impossible."""
        k, c = len(facts), len(proof["contradictions"])
        return edited(
            text,
            (("evidence", 0, "facts"), [*facts, fact, *more]),
            (
                ("evidence", 0, "contradictions"),
                [*proof["contradictions"], [[w, [k + j for j in js]] for w, js in contradiction]],
            ),
            (STEPS, [first, second, asks, {"empty": c}, {"asks": k, "yes": 2, "no": 3}]),
        )

    both = [([1], [0]), ([1], [1])]
    yield "unknown fact", asking([">", [1, 1]], both, [">=", [-1, 1]])  # a value may be 0
    yield "of no item", asking([">", [1, 4]], both, [">=", [-1, 4]])
    yield "about alpha", asking([">", [1, -1]], [([1], [1]), ([1], [])], [">=", [-1, -1]])
    yield "does not follow", changed(text, (*STEPS, 1, "returns"), [0, 1])
    yield "each hypothesis", changed(text, STEPS, [first | {"reasons": []}])
    yield "leaves out", changed(text, ("claim", "model"), "stop")
    yield "leaves out", changed(text, ("evidence", 0, "lemmas", 0, "hypotheses"), [])
    yield "not checked", changed(text, (*STEPS, 2, "returns"), [0, 1])
    yield "not checked", changed(text, ("evidence", 0, "lemmas", 0, "alpha"), 1)
    yield "later one", changed(text, STEPS, [asks | {"yes": 0}])
    # One item: its only order is perfect.
    lemma = {"hypotheses": [], "contradictions": [0]}
    tables, one = ([[">"]], [[[[1], [0]]]], [lemma]), {"items": 1, "quantity": "factor(mine)"}
    leaf = {"returns": [0], "lemma": 0, "reasons": []}
    yield "no order", bound([leaf | {"returns": [0, 0]}], *tables, **one)
    yield "used twice", bound([leaf, {"asks": 0, "yes": 0, "no": 0}], *tables, **one)


def under(where, steps=({"outside": True},), example=([1], [1]), tables=(), **stated):
    """The false claim of `bound` under a condition, which one item meets for a harmless bound."""
    where = f"n == 1 or {where}"
    document, harmless = (
        bound(steps, *tables, where=where, **stated),
        {"relation": ">=", "items": 1},
    )
    document["claim"]["bounds"] += [document["claim"]["bounds"][0] | harmless | {"constant": 1}]
    document["evidence"] += [
        {"example": dict(zip(("sizes", "values"), example))} if example else {}
    ]
    return document | {"version": 3}


def _conditions():
    for complaint, where in (
        ("not outside", "n > 0"),
        ("stray sign", "n < 0 # or n > 0"),
        ("cannot be read", "n >"),
        ("neither true nor false", "n"),
        ("not a number of a condition", "sqrt(n) > 0"),
        ("sign in a condition is not known", "sum(sizes) > 0"),
        ("extreme in a condition is not known", "min(values) < 0"),
        ("unknown operator", "4 // 2 == 2"),
        ("small whole number", "2^9 < 0"),
        ("divides by zero", "1/0 > 0"),
        ("unknown function", "abs(sizes) < 0"),
    ):
        yield complaint, under(where)
    yield "no example", under("n > 2", example=None)
    yield "no instance", under("n > 2", example=([-1], [1]))
    yield "does not meet", json.loads(json.dumps(under("n > 2")).replace("n == 1", "n == 7"))
    yield "not checked", under("n > 2") | {"version": 2}
    yield "each item", under("n > 0", [{"extreme": "min", "of": "sizes", "cases": []}])
    yield "extreme is unknown", under("n > 0", [{"extreme": "sum", "of": "sizes", "cases": []}])
    yield "not stronger", changed(written("best_universal <= sqrt(3)", items=3), CONSTANT, "1.4")
    looser = written("best_universal <= 1.2", items=3, where="max(values) <= 1.2*min(values)")
    yield "is not known", json.loads(looser.replace("1.2*min", "2*min"))
    yield from _forced_ties()


def _forced_ties():
    """The two smaller of three sizes are equal, so that no ranking without ties is left."""
    rises = [[sign, [1, 2 * k + 2], [-1, 2 * k]] for k in (0, 1) for sign in (">=", ">")]
    falls = [[sign, [-1, 2 * k + 2], [1, 2 * k]] for k in (0, 1) for sign in (">", ">=")]
    product = [[1, 2, 2], [-1, 0, 0], [1, 2, 4], [-1, 0, 4]]  # (s₁ − s₀) · sum(sizes)
    facts = [*rises, *falls, [">", *product], [">=", *([-c, *m] for c, *m in product)]]
    facts += [[">", [1, 2 * k]] for k in range(3)]
    linear = [[[[1], [k]], [[1], [k + 4]]] for k in (0, 2, 1)]
    tables = facts, [*linear, [[[1], [9]], *([[1], [1, 10 + k]] for k in range(3))]]
    for complaint, factor, asked, absurd in (
        ("not in the interior", "1", 1, 2),
        ("may force a tie", "sum(sizes)", 8, 3),
    ):
        steps = [{"empty": k} for k in (absurd, 0, 0, 1, 0, 1)] + [{"outside": True}]
        steps += [{"compared": [0, 1]}, {"inside": 7, "interior": [1, 2, 4]}]
        steps += [{"asks": asked, "yes": 6, "no": 8}]
        steps += [{"extreme": "min", "of": "sizes", "cases": [9, 2, 3]}]
        steps += [{"extreme": "max", "of": "sizes", "cases": [4, 5, 10]}]
        where = f"(sum(sizes) - max(sizes) - 2*min(sizes))*{factor} <= 0"
        yield complaint, under(where, steps, tables=tables, items=3, setting={"model": "discard"})
