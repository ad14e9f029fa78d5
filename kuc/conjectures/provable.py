"""The conjectures that can be decided: bounds on quantities, joined by `and`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from kuc.conjectures import expressions
from kuc.conjectures.goal import Goal, Statement
from kuc.conjectures.quantities import BESTS, queries_in
from kuc_core import arithmetic, pseudocode
from kuc_core.bar import Bar
from kuc_core.errors import InputError, UnsupportedError, located, quoted
from kuc_core.instance import Instance
from kuc_core.numbers import Ratio, computed
from kuc_core.surd import Exact
from kuc_core.syntax import Node, parse
from solvers.all_instances.cases import AlgorithmCases, BestCases
from solvers.all_instances.paths import Algorithm
from solvers.all_instances.policies import scenario_for
from solvers.all_instances.polynomials import Setting
from solvers.best import best
from solvers.check import check
from solvers.runtime.limits import Budget, LimitError

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Bound(NamedTuple):
    """`name` is one of BESTS, or that of an order."""

    name: str
    relation: str
    constant: Exact

    def fails_for(self, value: Ratio) -> bool:
        if value == self.constant:
            return "=" not in self.relation
        return (value < self.constant) != ("<" in self.relation)

    @property
    def bar(self) -> Bar:
        return Bar(self.constant, strict=self.relation == "<")


def text_of(name: str) -> str:
    return name if name in BESTS else f"factor({name})"


def _undecidable(what: str) -> UnsupportedError:
    return UnsupportedError(
        f"kuc prove cannot decide {what}. It takes bounds such as 'best_universal <= 3/2', joined "
        "by 'and'; `kuc hunt` can look for a counterexample to anything else"
    )


def _parsed(text: object, algorithms: Mapping[str, Statement], is_number: bool) -> Node:
    if not isinstance(text, str) or ".py:" in text:
        raise _undecidable("a predicate in Python")
    with located(quoted(text)):
        tree = parse(text)
        (expressions.number if is_number else expressions.truth)(tree, algorithms)
    for name in filter(None, map(expressions.quantity_name, expressions.walk(tree))):
        if queries_in(name) is not None:
            raise UnsupportedError(f"kuc prove cannot decide {name}; `kuc hunt` can test it")
    return tree


def read_quantity(text: object, algorithms: Mapping[str, Statement]) -> str:
    name = expressions.quantity_name(_parsed(text, algorithms, True))
    if name is None:
        raise _undecidable(f"arithmetic on quantities, as in {quoted(text)}")
    return name


def read_bounds(text: object, algorithms: Mapping[str, Statement]) -> list[Bound]:
    return list(dict.fromkeys(_bounds(_parsed(text, algorithms, False))))


def _bounds(node: Node) -> Iterator[Bound]:
    if node.kind == "and":
        yield from (bound for part in node.operands for bound in _bounds(part))
        return
    if node.kind != "compare":
        raise _undecidable(f"'{node.kind}'")
    for sign, (left, right) in zip(node.signs, pairwise(node.operands)):
        if sign == "!=":
            raise _undecidable("'!='")
        counts = [
            sum(map(bool, map(expressions.quantity_name, expressions.walk(x))))
            for x in (left, right)
        ]
        if all(counts) or not any(counts):
            raise _undecidable(
                "one quantity against another" if all(counts) else "a comparison without a quantity"
            )
        quantity, constant = (left, right) if counts[0] else (right, left)
        if (name := expressions.quantity_name(quantity)) is None:
            raise _undecidable(f"arithmetic on quantities, as in {quoted(quantity.text)}")
        try:
            number = arithmetic.evaluate(constant)
        except InputError:
            raise _undecidable(
                f"the bound {quoted(constant.text)}, which is no rational or phi"
            ) from None
        for relation in ("<=", ">=") if sign == "==" else (sign if counts[0] else _MIRRORED[sign],):
            yield Bound(name, relation, number)


@dataclass(frozen=True)
class Quantity:
    """`goal` holds the user's algorithms."""

    name: str
    goal: Goal
    setting: Setting

    @cached_property
    def algorithm(self) -> Algorithm:
        if self.name not in self.goal.orderings:
            return Algorithm(pseudocode.ORDERS[self.name], watched=False)
        return Algorithm(self.goal.algorithms[self.name])

    def cases(self, strict: bool, budget: Budget) -> BestCases | AlgorithmCases:
        if self.name in BESTS:
            return BestCases.of(self.setting, self.name.removeprefix("best_"), strict, budget)
        return AlgorithmCases.of(self.setting, self.algorithm, budget)

    def value(self, instance: Instance, budget: Budget, engine: str = "auto") -> Ratio:
        """On real numbers, by the engines that `check` and `best` use."""
        scenario, quiet = scenario_for(self.setting, instance), budget.part(budget.seconds_left)
        quiet.progress = None
        if self.name in BESTS:
            kind = self.name.removeprefix("best_")
            factor = best(instance, kind, None, scenario, quiet, engine, explain=False).factor
        else:
            policy = self.algorithm.policy(instance)
            factor = check(instance, policy, None, scenario, quiet, "exhaustive").factor
        if factor is None:
            budget.check()
            raise LimitError("memory limit")
        value: Ratio = computed(factor)
        return value
