"""Proofs of inequalities between rational functions, for whole ranges of their variables.

A range is written with parameters that are positive, or not negative: T ≥ 8 is T = 8 + x. If every
coefficient of a fraction's numerator has one sign, and likewise its denominator, that settles its
sign on the range. The test is sufficient, not necessary: what it cannot prove counts as failed.
"""

from collections.abc import Iterable

import sympy

from kuc.claims.evidence import Evidence
from kuc_core.numbers import Number, exact
from kuc_core.summary import counted

x, z = sympy.symbols("x z", nonnegative=True)
y = sympy.Symbol("y", positive=True)


def _sign(polynomial: Number) -> tuple[int | None, bool]:
    """The sign that all coefficients share (0 for none), and whether it never vanishes."""
    terms = sympy.Poly(sympy.expand(polynomial), x, z, y).terms()
    signs = {(exact(c) > 0) - (exact(c) < 0) for _, c in terms}
    is_strict = any(powers[:2] == (0, 0) and exact(c) != 0 for powers, c in terms)
    return (signs.pop() if len(signs) == 1 else None), is_strict


def proves(smaller: Number, relation: str, larger: Number) -> bool:
    """Whether `smaller relation larger` (<, <= or ==) is shown for all x, z ≥ 0 and y > 0.

    >>> proves(8 * (8 + x), "<=", (8 + x) ** 2), proves(8 * (8 + x), "<", (8 + x) ** 2)
    (True, False)
    """
    top, bottom = sympy.fraction(sympy.together(larger - smaller))
    (top_sign, top_is_strict), (bottom_sign, bottom_is_strict) = _sign(top), _sign(bottom)
    if not bottom_sign or not bottom_is_strict:
        return False
    if top_sign == 0 or relation == "==":
        return top_sign == 0 and relation != "<"
    return top_sign == bottom_sign and (top_is_strict or relation == "<=")


def proved(steps: Iterable[tuple[str, Number, str, Number]], scope: str) -> Evidence:
    """Each step is (name, left, relation, right)."""
    names = []
    for name, *inequality in steps:
        if not proves(*inequality):
            return Evidence("symbolic", f"not proved {scope}: {name}", holds=False)
        names.append(name)
    return Evidence("symbolic", f"{counted(len(names), 'step')} proved {scope}: {'; '.join(names)}")
