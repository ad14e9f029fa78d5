"""The conjectures that can be decided: bounds on quantities, joined by `and`."""

from collections.abc import Iterator
from typing import NamedTuple

from kuc.conjectures import expressions
from kuc.conjectures.goal import Goal
from kuc.conjectures.quantities import Quantity, Table
from kuc_core import arithmetic
from kuc_core.bar import Bar
from kuc_core.errors import InputError, UnsupportedError, quoted
from kuc_core.numbers import Ratio
from kuc_core.surd import Exact
from kuc_core.syntax import MIRRORED, Comparison, Node, conjuncts


class Bound(NamedTuple):
    quantity: Quantity
    relation: str
    constant: Exact

    def fails_for(self, value: Ratio) -> bool:
        if value == self.constant:
            return "=" not in self.relation
        return (value < self.constant) != ("<" in self.relation)

    @property
    def bar(self) -> Bar:
        return Bar(self.constant, strict=self.relation == "<")


def _undecidable(what: str) -> UnsupportedError:
    return UnsupportedError(
        f"kuc prove cannot decide {what}. It takes bounds such as 'best_universal <= 3/2', joined "
        "by 'and'; `kuc hunt` can look for a counterexample to anything else"
    )


def _tree(goal: Goal) -> Node:
    if goal.tree is None:
        raise _undecidable("a predicate in Python")
    _ = goal.measure  # which reports the faults of the text
    for quantity in goal.quantities:
        if quantity.provable is None:
            raise UnsupportedError(
                f"kuc prove cannot decide {quantity.text}; `kuc hunt` can test it"
            )
    return goal.tree


def read_quantity(goal: Goal) -> Quantity:
    quantity = expressions.quantity_at(_tree(goal), goal.table)
    if quantity is None:
        raise _undecidable(f"arithmetic on quantities, as in {quoted(goal.statement)}")
    return quantity


def read_bounds(goal: Goal) -> list[Bound]:
    bounds = (bound for part in conjuncts(_tree(goal)) for bound in _bounds(part, goal.table))
    return list({(b.quantity.text, b.relation, b.constant): b for b in bounds}.values())


def _bounds(node: Node, table: Table) -> Iterator[Bound]:
    if not isinstance(node, Comparison):
        raise _undecidable(f"'{type(node).__name__.lower()}'")
    for left, sign, right in node.links():
        if sign == "!=":
            raise _undecidable("'!='")
        if expressions.quantities_in(right, table):
            left, sign, right = right, MIRRORED[sign], left
        if expressions.quantities_in(right, table):
            raise _undecidable("one quantity against another")
        if not expressions.quantities_in(left, table):
            raise _undecidable("a comparison without a quantity")
        if (quantity := expressions.quantity_at(left, table)) is None:
            raise _undecidable(f"arithmetic on quantities, as in {quoted(left.text)}")
        try:
            number = arithmetic.evaluate(right)
        except InputError:
            raise _undecidable(
                f"the bound {quoted(right.text)}, which is no rational or phi"
            ) from None
        for relation in ("<=", ">=") if sign == "==" else (sign,):
            yield Bound(quantity, relation, number)
