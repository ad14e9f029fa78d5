"""A proof by cases, in the terms of the checker's `cases.py`, `rankings.py` and `paths.py`."""

from collections.abc import Hashable, Sequence
from functools import reduce
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from kuc.certificates.emit.reasons import stated
from kuc_core.algebraic import Root
from kuc_core.instance import Instance
from kuc_core.numbers import to_sympy
from kuc_core.policies import Lottery, Tree, policy_to_json
from solvers.all_instances.polynomials import BOUND, ONE, Contradiction, Fact, Polynomial, times
from solvers.all_instances.steps import (
    Beaten,
    Compared,
    Empty,
    Extreme,
    Fork,
    Inside,
    Lemma,
    Outside,
    Pending,
    Step,
)
from solvers.runtime.limits import Budget, recursion_room

_DEEPEST = 20_000  # frames; a step has two, and they are written side by side, not nested


class _Table:
    """Each entry is written once, and then named by its number."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.rows: list[Any] = []

    def add(self, key: Hashable, row: Any) -> int:
        self.rows.append(row)
        self.numbers[key] = len(self.rows) - 1
        return self.numbers[key]


class ProofWriter:
    """With `root`, the cases were closed at `root.high`, and are redone for any alpha that near."""

    def __init__(self, n: int, pending: Sequence[Step], root: Root | None, budget: Budget) -> None:
        self.items, self.pending, self.root, self.budget = Instance([1] * n), pending, root, budget
        self.facts, self.contradictions, self.lemmas = _Table(), _Table(), _Table()
        self.steps: list[Any] = []

    def document(self, outline: Step) -> dict[str, Any]:
        with recursion_room(_DEEPEST):
            self._step(outline)
        tables = {"facts": self.facts, "contradictions": self.contradictions, "lemmas": self.lemmas}
        return {name: table.rows for name, table in tables.items()} | {"steps": self.steps}

    def _step(self, step: Step) -> int:
        self.budget.check()
        row: dict[str, Any]
        if isinstance(step, Pending):
            return self._step(self.pending[step.number])
        if isinstance(step, Empty):
            row = {"empty": self._contradiction(step.contradiction)}
        elif isinstance(step, Compared):
            row = {"compared": [self._step(outcome) for outcome in step.outcomes]}
        elif isinstance(step, Fork):
            row = {
                "asks": self._fact(step.fact),
                "yes": self._step(step.yes),
                "no": self._step(step.no),
            }
        elif isinstance(step, Extreme):
            row = {
                "extreme": step.which,
                "of": step.column,
                "cases": [*map(self._step, step.cases)],
            }
        elif isinstance(step, Outside):
            row = {"outside": True}
        elif isinstance(step, Inside):
            row = {"inside": self._step(step.then)}
            row |= {"interior": list(map(stated, step.interior))} if step.interior else {}
        elif isinstance(step, Beaten):
            cases = [
                [m, list(map(stated, shares)), self._step(then)] for m, shares, then in step.cases
            ]
            row = {"policy": policy_to_json(self.items, step.policy), "beaten": cases}
        else:
            reasons = list(map(self._contradiction, step.reasons))
            row = {
                "returns": list(step.order),
                "lemma": self._lemma(step.lemma),
                "reasons": reasons,
            }
        self.steps.append(row)
        return len(self.steps) - 1

    def _fact(self, fact: Fact) -> int:
        if fact not in self.facts.numbers:
            terms = [[stated(coefficient), *monomial] for monomial, coefficient in fact.polynomial]
            self.facts.add(fact, [">" if fact.strict else ">=", *terms])
        return self.facts.numbers[fact]

    def _lemma(self, lemma: Lemma) -> int:
        if (key := (lemma.shape, lemma.hypotheses)) not in self.lemmas.numbers:
            closing = list(map(self._contradiction, lemma.contradictions))
            row: dict[str, Any] = {"hypotheses": list(map(self._fact, lemma.hypotheses))}
            if isinstance(lemma.shape, Tree | Lottery):
                row["policy"] = policy_to_json(self.items, lemma.shape)
            self.lemmas.add(key, row | {"contradictions": closing})
        return self.lemmas.numbers[key]

    def _contradiction(self, contradiction: Contradiction) -> int:
        """Any that has the same products will do."""
        products = tuple(factors for _, factors in contradiction)
        if (key := frozenset(products)) not in self.contradictions.numbers:
            weights = [[stated(weight)] for weight, _ in contradiction]
            expanded = [reduce(times, (f.polynomial for f in factors), ONE) for factors in products]
            if self.root is not None and any(BOUND in m for p in expanded for m, _ in p):
                weights = _for_any_alpha(expanded, self.root) or weights
            rows = [
                [weight, list(map(self._fact, factors))]
                for weight, factors in zip(weights, products)
            ]
            self.contradictions.add(key, rows)
        return self.contradictions.numbers[key]


def _for_any_alpha(products: list[Polynomial], root: Root) -> list[list[int | str]] | None:
    """Polynomials in alpha, lowest power first, under which the products cancel identically."""
    ring = sympy.QQ[alpha := sympy.Symbol("alpha")]
    entries: dict[tuple[int, ...], list[Any]] = {}
    for column, polynomial in enumerate(products):
        for monomial, coefficient in polynomial:
            row = entries.setdefault(
                tuple(k for k in monomial if k != BOUND), [ring.zero] * len(products)
            )
            if not (number := to_sympy(coefficient)).is_Rational:
                return None
            row[column] += ring.from_sympy(number * alpha ** monomial.count(BOUND))
    solutions = DomainMatrix(
        list(entries.values()), (len(entries), len(products)), ring
    ).nullspace()
    if solutions.shape[0] != 1:
        return None
    weights = solutions.to_list()[0]
    sign = 1 if weights[0](sympy.QQ(root.high.numerator, root.high.denominator)) > 0 else -1
    return [[str(c) for c in (sign * weight).to_dense()[::-1]] for weight in weights]
