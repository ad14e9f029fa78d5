"""Whether a certificate's claim is true, by brute force. Its proof is never read.

A claim about all instances is judged on a few, so only the verdict "false" is certain there.
"""

import json
import math
import operator
import re
from bisect import bisect_right
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate, product
from types import SimpleNamespace

import sympy

from tests.brute import Brute, has_subset, is_member, meets, ratio

EVERY = {"model": "discard", "min_capacity": 0, "max_capacity": None, "capacities": None}


class _Quick(Brute):
    """A reduction's target has too many subsets to scan them all for each capacity."""

    @cached_property
    def _steps(self):
        sizes, values = zip(*sorted(self.packings))
        return sizes, list(accumulate(values, max))

    def optimum(self, capacity):
        sizes, best = self._steps
        assert capacity >= 0
        return best[bisect_right(sizes, capacity) - 1]


def brute(sizes, values, scenario=EVERY):
    """`values` are those of the items or, if they are more, of all sets."""
    low, high, points = (scenario[k] for k in ("min_capacity", "max_capacity", "capacities"))
    low, high = _number(low), math.inf if high is None else _number(high)
    points = None if points is None else [_number(c) for c in points]
    setting = SimpleNamespace(
        stops={"stop": True, "discard": False}[scenario["model"]],
        min_capacity=low,
        capacities=points,
        allows=lambda c: low <= c <= high and (points is None or c in points),
    )
    kind = "set_values" if len(values) > len(sizes) else "exact_values"
    return _Quick(SimpleNamespace(exact_sizes=sizes, **{kind: values}), setting)


def is_true(document):
    """Only for rational numbers. What states nothing meaningful is not true."""
    claim = document.get("claim")
    if isinstance(claim, dict) and claim.get("kind") == "all-instances":
        return _is_true(json.dumps(document))  # the evidence has an algorithm's paths
    return _is_true(json.dumps({k: part for k, part in document.items() if k != "evidence"}))


@cache
def _is_true(text):
    document = json.loads(text)
    try:
        if document["claim"]["kind"] == "reduction":
            return _reduction(document)
        if document["claim"]["kind"] == "all-instances":
            return _holds_on_all(document["claim"], document["evidence"])
        return _holds(document["claim"], document["instance"], document["scenario"])
    except (LookupError, TypeError, ValueError, ZeroDivisionError, AssertionError):
        return False


def _number(stated):
    assert type(stated) in (int, str)
    if stated == "inf":
        return math.inf
    return x.numerator if (x := Fraction(stated)).denominator == 1 else x


def _values(instance, names):
    items, sets = instance["items"], range(2 ** len(names))
    if "set_values" in instance:
        rows = instance["set_values"]
        table = {sum({2 ** names.index(k) for k in r["items"]}): _number(r["value"]) for r in rows}
        assert len(rows) == len(table) and sorted(table) == list(sets)[1:]
        values = [table.get(mask, 0) for mask in sets]
    elif "elements" in instance:
        covered = (
            {e for k, i in enumerate(items) if m >> k & 1 for e in i["covers"]} for m in sets
        )
        values = [sum(_number(instance["elements"][e]) for e in own) for own in covered]
    else:
        return [_number(item["value"]) for item in items]
    assert all(values[a] <= values[a | b] for a in sets for b in sets)
    return values


def _holds(claim, instance, scenario):
    names = [item["name"] for item in instance["items"]]
    sizes, values = [_number(item["size"]) for item in instance["items"]], _values(instance, names)
    assert len(set(names)) == len(names) and all(s > 0 <= v for s, v in zip(sizes, values))
    judge, kind = brute(sizes, values, scenario), claim["kind"]
    stated = {k: _number(claim[k]) for k in ("alpha", "factor", "lower", "upper") if k in claim}
    if kind == "optimum":
        return stated["lower"] <= judge.optimum(_number(claim["capacity"])) <= stated["upper"]
    if kind == "impossible":
        return (
            best_factor(judge, claim.get("policies", "universal"), claim.get("queries"))
            > stated["alpha"]
        )
    own = best = _factor(judge, claim, names)
    if kind in ("exists", "best-factor", "best-bounded"):
        best = best_factor(judge, claim.get("policies", "universal"), claim.get("queries"))
    if kind == "violated":
        return own > stated["alpha"]
    if kind in ("robust", "exists"):
        return best <= own <= stated["alpha"]
    keys = ("factor", "factor") if kind.endswith("factor") else ("lower", "upper")
    return stated[keys[0]] <= best <= own <= stated[keys[1]]


def _factor(judge, claim, names):
    def node(stated, packed):
        if stated is None:
            return None
        if "query" in stated:
            items = {names.index(name) for name in stated["query"]}
            fits, misses = (node(stated[branch], packed) for branch in ("fits", "misses"))
            return SimpleNamespace(items=items, fits=fits, misses=misses)
        probe = "probe" in stated
        item = names.index(stated["probe" if probe else "item"])
        assert item not in packed
        fits = node(stated["fits"], packed if probe else {*packed, item})
        return SimpleNamespace(
            item=item, probe=probe, fits=fits, misses=node(stated["misses"], packed)
        )

    if "tree" in claim:
        return judge.factor(SimpleNamespace(root=node(claim["tree"], ())))
    entries = claim["mix"] if "mix" in claim else [{"probability": 1, "order": claim["order"]}]
    mix = [(_number(e["probability"]), [names.index(n) for n in e["order"]]) for e in entries]
    assert all(p >= 0 and sorted(order) == list(range(len(names))) for p, order in mix)
    assert sum(p for p, _ in mix) == 1
    return max(
        ratio(best, sum(p * judge.packed(order, c) for p, order in mix))
        for c, best in judge.optima.items()
    )


def best_factor(judge, kind, queries=None):
    if kind == "queries":
        return judge.best_tree_factor(queries=min(_number(queries), len(judge.sizes)))
    if kind == "randomized":
        return _best_lottery(judge)
    if kind == "universal":
        return judge.best_factor()
    return judge.best_tree_factor({"adaptive": False, "probing": True}[kind])


def _best_lottery(judge):
    """The value of the game of orders against capacities, by the simplex method (Bland's rule)."""
    optima = {c: best for c, best in judge.optima.items() if best}
    if not optima:
        return 1
    game = {
        tuple(Fraction(judge.packed(o, c)) / v for c, v in optima.items()) for o in judge.orders()
    }
    m, n = len(game), len(optima)
    rows = [[*row, *(Fraction(i == j) for j in range(m)), 1] for i, row in enumerate(game)]
    cost, basis = [-1] * n + [0] * (m + 1), list(range(n, n + m))
    while (j := next((j for j in range(n + m) if cost[j] < 0), None)) is not None:
        *_, i = min((r[-1] / r[j], basis[i], i) for i, r in enumerate(rows) if r[j] > 0)
        pivot, basis[i] = [x / rows[i][j] for x in rows[i]], j
        cost, *rows = ([x - r[j] * p for x, p in zip(r, pivot)] for r in (cost, *rows))
        rows[i] = pivot
    return cost[-1]


def _answer(source):
    if source["format"] == "kuc-3sat":
        clauses = [[int(x) for x in clause] for clause in source["clauses"]]
        assert all(x != 0 for clause in clauses for x in clause)
        assignments = product((False, True), repeat=int(source["variables"]))
        return any(
            all(any(t[abs(x) - 1] == (x > 0) for x in c) for c in clauses) for t in assignments
        )
    weights = [_number(weight) for weight in source["weights"]]
    return has_subset(
        weights, _number(source["target"]) if "target" in source else Fraction(sum(weights), 2)
    )


def _reduction(document):
    claim, target = document["claim"], document["target"]
    says = _answer(document["source"])
    problem, rule = claim["target_problem"], claim["rule"]
    assert rule not in ("3sat", "partition") or document["source"]["format"] == f"kuc-{rule}"
    if "items" in target:
        is_unit = all(_number(item["size"]) == _number(item["value"]) for item in target["items"])
        assert problem in ("robustness", *["unit-robustness"] * is_unit)
        order = target.get("order", [item["name"] for item in target["items"]])
        question = {"kind": "robust", "alpha": target["alpha"], "order": order}
        setting = {"claim": question, "instance": {"items": target["items"]}, "scenario": EVERY}
        target_says = is_true(setting)
        correspond = says != target_says
    else:
        assert target["format"] == "kuc-" + problem.removeprefix("normal-")
        target_says = _answer(target)
        correspond = says == target_says
    stated = (claim["source_answer"], claim["target_answer"], claim["answers_correspond"])
    return stated == (says, target_says, correspond) and (correspond or rule is None)


RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# With unit density, their best orders are just short of √2 and of the root 1.521380 of x³ − x − 2.
HARD_SIZES = {3: (102131, 102131, 144435), 4: (290652, 290652, 382090, 442192)}


@cache
def _instances(n, unit, where):
    def is_inside(items):
        return meets(SimpleNamespace(exact_sizes=items[0], exact_values=items[1]), where)

    return tuple(filter(is_inside, _some_instances(n, unit)))


# A subadditive function with the best factor 2, and a submodular one with 5/3.
HARD_SETS = [
    ((4, 5, 6, 8), (0, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 4, 2, 3, 3, 4)),
    ((4, 5, 6, 8), (0, 9, 9, 18, 15, 24, 24, 33, 25, 34, 34, 43, 25, 34, 34, 43)),
]


def _members(n, name, curvature, where):
    def is_inside(sizes, table):
        items = SimpleNamespace(exact_sizes=sizes, exact_values=sizes)
        return len(sizes) == n and is_member(table, name, curvature) and meets(items, where)

    return tuple(hard for hard in HARD_SETS if is_inside(*hard))


def _some_instances(n, unit):
    """Items that are all alike, a grid for 1 or 2 items, and a hard instance for 3 or 4."""
    yield (1,) * n, (1,) * n
    if n in HARD_SIZES:
        yield HARD_SIZES[n], HARD_SIZES[n]
    for sizes in product((1, 2, 99), repeat=n) if n <= 2 else ():
        yield from ((sizes, v) for v in ([sizes] if unit else product((0, 1, 2, 99), repeat=n)))


@cache
def _judge(sizes, values, model, all_fit):
    return brute(sizes, values, EVERY | {"model": model, "min_capacity": max(sizes) * all_fit})


@cache
def _best_factors(kind, instances, model, all_fit):
    return {best_factor(_judge(*items, model, all_fit), kind) for items in instances}


def _holds_on_all(claim, evidence):
    unit, model, all_fit = claim["unit"], claim["model"], claim["all_fit"]
    assert type(unit) is type(all_fit) is bool and model in ("discard", "stop")
    for k, bound in enumerate(claim["bounds"]):
        n, quantity, relation = _number(bound["items"]), bound["quantity"], bound["relation"]
        assert type(n) is int and n >= 1
        where = bound.get("where", "n > 0")
        inside = _instances(n, unit, where)
        if "class" in bound:
            inside += _members(n, bound["class"], _number(bound.get("curvature", 1)), where)
        if ">" in relation:
            factors = {1}  # the least there is, on items that are all alike
        elif re.fullmatch(r"factor\(\w+\)", quantity):
            factors = {
                _factor(_judge(*items, model, all_fit), *_recorded_policy(evidence[k], *items))
                for items in inside
            }
        else:
            assert quantity.startswith("best_") and n <= 4
            factors = _best_factors(quantity.removeprefix("best_"), inside, model, all_fit)
        constant = _constant(bound["constant"])
        if not all(RELATIONS[relation](factor, constant) for factor in factors):
            return False
    return True


def _constant(stated):
    if not isinstance(stated, dict):
        return _number(stated)
    low, high = map(_number, stated["between"])
    roots = _real_roots(tuple(map(_number, stated["polynomial"])))
    (root,) = {root for root in roots if low < root < high}
    return root


@cache
def _real_roots(polynomial):
    return sympy.Poly(polynomial[::-1], sympy.Symbol("x")).real_roots()


def _recorded_policy(proof, sizes, values):
    """An algorithm is what its recorded paths do. They must give each instance a policy."""
    unknowns = dict(enumerate(x for s, v in zip(sizes, values) for x in (s, Fraction(v, s))))
    step = proof["steps"][-1]
    for _ in proof["steps"]:
        if "asks" in step:
            relation, *terms = proof["facts"][_number(step["asks"])]
            total = sum(
                _number(c) * math.prod(unknowns[_number(k)] for k in ks) for c, *ks in terms
            )
            step = proof["steps"][_number(step["yes" if RELATIONS[relation](total, 0) else "no"])]
    order = list(map(_number, step["returns"]))
    assert sorted(order) == list(range(len(sizes)))
    names = [str(order.index(item) + 1) for item in range(len(sizes))]
    lemma = proof["lemmas"][_number(step["lemma"])]
    return lemma.get("policy", {"order": sorted(names, key=int)}), names
