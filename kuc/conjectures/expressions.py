"""Conjectures as text: check the syntax tree once, and compile it to plain functions."""

import operator
import re
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import TypeAlias

from kuc.conjectures.quantities import BESTS, ORDERS, QUERIES, Facts
from kuc_core import arithmetic
from kuc_core.errors import InputError, located, quoted, suggestion
from kuc_core.numbers import INF, Ratio
from kuc_core.surd import PHI
from kuc_core.syntax import Node

Compiled: TypeAlias = Callable[[Facts], Ratio]  # a truth value is a bool, hence an int

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Ratio]] = {
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "abs": lambda *numbers: max(numbers[0], -numbers[0]),
    "sqrt": arithmetic.square_root,
}
_LOGIC = ("compare", "and", "or", "not")


class UndefinedError(Exception):
    """Arithmetic without a value on this instance, such as x/0 or inf − inf."""


def _fault(node: Node, message: str) -> InputError:
    return InputError(f"column {node.column}: {message}")


def quantity_name(node: Node) -> str | None:
    if node.kind == "call" and node.signs == ("factor",):
        return node.operands[0].text
    if node.kind == "call" and node.signs == (QUERIES,):
        count = node.operands[0].text
        if len(node.operands) > 1 or not re.fullmatch("[0-9]{1,9}", count):
            raise _fault(node, f"{QUERIES} takes one whole number, as in {QUERIES}(2)")
        return f"{QUERIES}({int(count)})"
    return node.text if node.kind == "name" and node.text in BESTS else None


def walk(node: Node) -> Iterator[Node]:
    yield node
    for operand in node.operands:
        yield from walk(operand)


def truth(node: Node, algorithms: Collection[str]) -> Compiled:
    if node.kind not in _LOGIC:
        number(node, algorithms)  # a misspelt name is the more useful thing to report
        raise _fault(
            node, f"{quoted(node.text)} is a number; compare it, as in '… <= 2', or use --maximize"
        )
    if node.kind == "compare":
        sides = [number(operand, algorithms) for operand in node.operands]
        links = [
            _comparison(_RELATIONS[sign], *pair) for sign, pair in zip(node.signs, pairwise(sides))
        ]
    else:
        links = [truth(operand, algorithms) for operand in node.operands]
    if node.kind == "not":
        return lambda facts: not links[0](facts)
    combine = any if node.kind == "or" else all
    return links[0] if len(links) == 1 else lambda facts: combine(link(facts) for link in links)


def _comparison(
    relation: Callable[[Ratio, Ratio], bool], left: Compiled, right: Compiled
) -> Compiled:
    return lambda facts: relation(left(facts), right(facts))


def number(node: Node, algorithms: Collection[str]) -> Compiled:
    if node.kind in _LOGIC:
        raise _fault(node, f"{quoted(node.text)} is true or false, but a number is needed here")
    if (name := quantity_name(node)) is not None:
        known = (*ORDERS, *algorithms)
        if node.signs == ("factor",) and (name not in known or len(node.operands) > 1):
            message = f"factor takes one of {', '.join(known)}, not {quoted(name)}"
            raise _fault(node.operands[0], message + suggestion(name, known))
        return lambda facts: facts.quantity(name)
    if node.kind in ("number", "name"):
        return _leaf(node)
    operands = [number(operand, algorithms) for operand in node.operands]
    operation = _operation(node)

    def value(facts: Facts) -> Ratio:
        numbers = [operand(facts) for operand in operands]
        try:
            return operation(*numbers)
        except InputError as error:
            raise UndefinedError(f"{node.text}: {error}") from None

    if any(quantity_name(part) or part.text == "n" for part in walk(node)):
        return value
    try:
        constant = value(None)  # type: ignore[arg-type]
    except UndefinedError as error:
        raise _fault(node, str(error)) from None
    return lambda facts: constant


def _leaf(node: Node) -> Compiled:
    if node.text == "n":
        return lambda facts: len(facts.case)
    constants: dict[str, Ratio] = {"phi": PHI, "inf": INF}
    if node.kind == "name" and node.text not in constants:
        known = [
            "n",
            *constants,
            *BESTS,
            f"{QUERIES}(1)",
            *(f"factor({order})" for order in ORDERS),
        ]
        hint = (
            f"; did you mean 'factor({node.text})'?"
            if node.text in ORDERS
            else suggestion(node.text, known)
        )
        raise _fault(node, f"unknown name {quoted(node.text)}{hint}")
    with located(f"column {node.column}"):
        constant = constants.get(node.text) or arithmetic.literal(node.text)
    return lambda facts: constant


def _operation(node: Node) -> Callable[..., Ratio]:
    if node.kind == "negate":
        return operator.neg
    if node.kind == "power":
        return _finite(arithmetic.power)
    if node.kind == "call":
        name = node.signs[0]
        if name not in _FUNCTIONS:
            raise _fault(
                node,
                f"unknown function {quoted(name)}"
                + suggestion(name, ["factor", QUERIES, *_FUNCTIONS]),
            )
        if name in ("abs", "sqrt") and len(node.operands) > 1:
            raise _fault(node, f"{name} takes one number")
        return _finite(_FUNCTIONS[name]) if name == "sqrt" else _FUNCTIONS[name]

    def fold(total: Ratio, *rest: Ratio) -> Ratio:
        for sign, operand in zip(node.signs, rest):
            total = _extended(sign, total, operand)
        return total

    return fold


def _finite(function: Callable[..., Ratio]) -> Callable[..., Ratio]:
    def guarded(*numbers: Ratio) -> Ratio:
        if any(isinstance(x, float) for x in numbers):
            raise InputError("it has no value at infinity")
        return function(*numbers)

    return guarded


def _extended(sign: str, left: Ratio, right: Ratio) -> Ratio:
    """Arithmetic that includes the two infinities."""
    if not isinstance(left, float) and not isinstance(right, float):
        return arithmetic.apply(sign, left, right)
    if sign in "+-":
        ends = {x for x in (left, right if sign == "+" else -right) if isinstance(x, float)}
        if len(ends) == 1:
            return ends.pop()
    elif sign == "/" and not isinstance(left, float):
        return 0
    elif left != 0 and right != 0 and not (sign == "/" and isinstance(right, float)):
        return INF if (left > 0) == (right > 0) else -INF
    raise InputError("it has no value at infinity")


def strain(node: Node, algorithms: Collection[str]) -> Compiled:
    """How close the statement is to failing: higher is closer. It only steers a climb."""
    if node.kind == "compare":
        sides = [number(operand, algorithms) for operand in node.operands]
        parts = [_gap(sign, *pair) for sign, pair in zip(node.signs, pairwise(sides))]
    else:
        parts = [strain(operand, algorithms) for operand in node.operands]
    if node.kind == "not":
        return lambda facts: -parts[0](facts)
    combine = min if node.kind == "or" else max
    return lambda facts: combine(part(facts) for part in parts)


def _gap(sign: str, left: Compiled, right: Compiled) -> Compiled:
    def gap(facts: Facts) -> Ratio:
        a, b = left(facts), right(facts)
        excess = 0 if a == b else _extended("-", a, b)
        if sign in ("==", "!="):
            excess = max(excess, -excess)
        return -excess if sign in (">", ">=", "!=") else excess

    return gap
