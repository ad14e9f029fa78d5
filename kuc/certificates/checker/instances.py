"""The claim that bounds hold on all instances of n items. `cases.py` says how one is proved."""

import re

from .cases import Proof, Scope
from .constant import Alpha
from .paths import check_algorithm
from .rankings import check_best
from .reading import Json, listed, only, require, whole

_QUANTITY = r"best_(universal|adaptive|probing|randomized)|factor\(\w+\)"
_MOST_ITEMS = 10  # the checker lists 4^n pairs of sets


def check_instances(claim: Json, evidence: Json) -> list[str]:
    only(claim, "kind", "unit", "all_fit", "model", "bounds")
    unit, all_fit, stops = claim["unit"], claim["all_fit"], claim["model"] == "stop"
    is_plain = type(unit) is type(all_fit) is bool and (stops or claim["model"] == "discard")
    require(is_plain and claim["bounds"], "the instances or the bounds are not stated")
    texts, lines, algorithms, classes = [], [], [], []
    for bound, stated in zip(listed(claim["bounds"]), listed(evidence), strict=True):
        only(bound, "quantity", "items", "relation", "constant")
        quantity, relation = bound["quantity"], bound["relation"]
        n, alpha = whole(bound["items"], 1), Alpha(bound["constant"])
        require(re.fullmatch(_QUANTITY, quantity), "the quantity is unknown")
        require(n <= _MOST_ITEMS, f"a bound is about more than {_MOST_ITEMS} items")
        require(_allows_one(relation, alpha), "a bound fails at 1, or has a root without <=")
        items = f"{n} item{'s' * (n > 1)}"
        texts.append(f"{quantity} {relation} {alpha.text} for {items}")
        if relation in (">", ">="):
            only(stated)  # no factor is below 1, so nothing is left to prove
            continue
        scope, proof = Scope(n, unit, all_fit, stops, relation == "<"), Proof(stated, n, alpha)
        if quantity.startswith("best_"):
            steps = check_best(scope, quantity.removeprefix("best_"), proof)
        else:
            steps, returned = check_algorithm(scope, proof)
            classes += returned
            algorithms.append(quantity.removeprefix("factor(")[:-1])
        lines.append(f"{quantity}, {items}: {steps:,} steps close every case")
    where = " (unit density)" * unit + " (every item fits alone)" * all_fit
    where += " (a misfit stops)" * stops
    if set(classes) - {"order"}:  # a stronger class makes the bound a weaker claim
        where += f" (each path returns one {' or '.join(sorted(set(classes)))})"
    statement = f"on all instances{where}: {'; '.join(texts)}"
    if names := " and ".join(dict.fromkeys(algorithms)):  # on the line that gets quoted
        statement += f", provided that the recorded paths are those of {names}"
        lines.append(f"trusted: that the recorded comparisons and policies are those of {names}")
    return [statement, *dict.fromkeys(lines)]


def _allows_one(relation: str, alpha: Alpha) -> bool:
    """No quantity is below 1, and nothing here shows one to be above, so a bound must allow 1.

    A proof for all α above a root gives only `<=` at the root.
    """
    if alpha.is_root:
        return relation == "<=" and alpha.low >= 1
    x = alpha.low
    return bool({"<": x > 1, "<=": x >= 1, ">": x < 1, ">=": x <= 1}[relation])
