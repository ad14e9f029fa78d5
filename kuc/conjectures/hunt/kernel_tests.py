"""A hunt's statement as tests for the kernels, where it consists of simple comparisons."""

from collections.abc import Iterator

from kuc.conjectures.expressions import quantity_at
from kuc.conjectures.goal import Goal
from kuc.conjectures.quantities import Quantity, Table
from kuc_core import arithmetic
from kuc_core.errors import InputError
from kuc_core.numbers import Ratio, fraction_below
from kuc_core.syntax import MIRRORED, Comparison, Node, conjuncts, parse
from solvers.tiny.loops import CONSTANT, Test

_LONGEST = 2**31  # above every total, and so above every finite ratio


class NotSimpleError(Exception):
    """The statement is for the plain loop."""


def tests_of(goal: Goal) -> list[Test]:
    """The conditions, then the statement's own tests. A quantity to maximise has one, against ∞."""
    assert goal.tree is not None
    tests = [] if goal.where is None else list(_tests(parse(str(goal.where)), goal.table, True))
    if not goal.maximize:
        return [*tests, *_tests(goal.tree, goal.table, False)]
    code = _code_or_above(_quantity(goal.tree, goal.table), goal.table)
    return [*tests, Test(False, True, True, False, code, CONSTANT, 1, 0)]


def against(test: Test, constant: Ratio) -> Test:
    """With a short fraction that compares with every ratio as the constant does."""
    if isinstance(constant, float):
        assert constant > 0
        return test._replace(top=1, bottom=0)
    short = fraction_below(min(max(constant, 0), _LONGEST), _LONGEST)
    if short != constant:  # a ratio equal to it is below the constant
        test = test._replace(may_be_equal=test.may_be_below)
    return test._replace(top=short.numerator, bottom=short.denominator)


def has_own_code(quantity: Quantity) -> bool:
    return quantity.kernel is not None and quantity.kernel.is_in_loops


def _tests(tree: Node, table: Table, is_condition: bool) -> Iterator[Test]:
    for part in conjuncts(tree):
        if not isinstance(part, Comparison):
            raise NotSimpleError
        for left, sign, right in part.links():
            if quantity_at(left, table) is None:
                left, sign, right = right, MIRRORED[sign], left
            yield _test(_quantity(left, table), sign, right, table, is_condition)


def _test(left: Quantity, sign: str, right: Node, table: Table, is_condition: bool) -> Test:
    # A failed condition is not handed back, so it needs the quantity itself.
    may_stand_in = sign in ("<", "<=") and not is_condition
    code = _code_or_above(left, table) if may_stand_in else _code(left)
    outcomes = sign in ("<", "<=", "!="), sign in ("<=", "==", ">="), sign in (">", ">=", "!=")
    test = Test(is_condition, *outcomes, code, CONSTANT, 0, 1)
    if (other := quantity_at(right, table)) is not None:
        return test._replace(right=_code(other))
    try:
        return against(test, arithmetic.evaluate(right))
    except InputError:
        raise NotSimpleError from None


def _quantity(node: Node, table: Table) -> Quantity:
    if (quantity := quantity_at(node, table)) is None:
        raise NotSimpleError
    return quantity


def _code(quantity: Quantity) -> int:
    if quantity.kernel is None or not has_own_code(quantity):
        raise NotSimpleError
    return int(quantity.kernel.value)


def _code_or_above(quantity: Quantity, table: Table) -> int:
    """Under an upper bound, a quantity without a kernel passes if one that is no lower does."""
    candidates = [quantity, *(table[text] for text in quantity.at_most)]
    return _code(next(filter(has_own_code, candidates), quantity))
