"""How large an instance is, and the formulas by which rules bound that."""

import math
import operator
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias

import sympy

from kuc_core import arithmetic
from kuc_core.errors import InputError, located, require_choice
from kuc_core.instance import Instance
from kuc_core.numbers import Number, to_sympy
from kuc_core.sources import Partition, Source, SubsetSum, ThreeSat
from kuc_core.surd import Exact, quotient
from kuc_core.syntax import Node, parse

ProblemInstance: TypeAlias = Source | Instance

MEASURES: dict[type, tuple[str, ...]] = {
    ThreeSat: ("variables", "clauses"),
    Partition: ("n", "bits"),
    SubsetSum: ("n", "bits", "target_bits"),
    Instance: ("n",),
}
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def measures(instance: ProblemInstance) -> dict[str, int]:
    if isinstance(instance, ThreeSat):
        return {"variables": instance.variables, "clauses": len(instance.clauses)}
    if isinstance(instance, Instance):
        return {"n": len(instance)}
    target = getattr(instance, "target", 0)
    found = {"n": len(instance.weights), "bits": max(sum(instance.weights), target).bit_length()}
    return found | ({"target_bits": target.bit_length()} if isinstance(instance, SubsetSum) else {})


def alpha_bits(alpha: Exact) -> int:
    """The least k with alpha > 2^k / (2^k − 1), for alpha > 1."""
    return math.floor(quotient(alpha, alpha - 1)).bit_length()


@lru_cache(maxsize=256)
def size_formula(measure: str, formula: object, source: type, target: type) -> Number:
    """A bound given as text or in sympy, as a sympy expression over the source's measures."""
    with located(f"size of {measure}"):
        require_choice("measure", measure, MEASURES[target])
        expression = _symbolic(parse(str(formula))) if isinstance(formula, str | int) else formula
        if not isinstance(expression, sympy.Expr):
            raise InputError("a size formula must be text or a sympy expression")
        for symbol in expression.free_symbols:
            require_choice("measure", symbol.name, (*MEASURES[source], "alpha_bits"))
        return expression.xreplace({s: sympy.Symbol(s.name) for s in expression.free_symbols})


def substituted(expression: Number, values: Mapping[str, int | Number]) -> Number:
    return expression.xreplace(
        {sympy.Symbol(k): sympy.Integer(v) if isinstance(v, int) else v for k, v in values.items()}
    )


def _symbolic(node: Node) -> Number:
    if node.kind == "number":
        return to_sympy(arithmetic.literal(node.text))
    if node.kind == "name":
        return sympy.Symbol(node.text)
    total, *rest = map(_symbolic, node.operands)
    if node.kind == "call" and node.signs == ("max",):
        return sympy.Max(total, *rest)
    if node.kind in ("negate", "power"):
        return total ** rest[0] if rest else -total
    if node.kind != "arithmetic":
        raise InputError("a size formula may use + - * / ^ and max")
    for sign, operand in zip(node.signs, rest):
        total = _OPERATIONS[sign](total, operand)
    return total
