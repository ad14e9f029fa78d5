"""Guess a number from an interval that holds it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product

import sympy

from kuc_core.errors import InputError
from kuc_core.numbers import exact, show
from kuc_core.surd import Exact

# A polynomial has a root in an interval of width w with a chance of about w. Trying fewer than this
# many over w makes a hit by chance unlikely.
_CHANCE = Fraction(1, 2)
_MOST_TRIED = 60_000
_HIGHEST_DEGREE = 4
_BITS = 160  # of the interval around an irrational root


@dataclass(frozen=True)
class Root:
    """The root in (low, high) of the polynomial with these coefficients, lowest power first."""

    coefficients: tuple[int, ...]
    low: Fraction
    high: Fraction

    def __str__(self) -> str:
        polynomial = sympy.Poly(self.coefficients[::-1], sympy.Symbol("x"))
        if polynomial.degree() == 2:
            return str(min(polynomial.all_roots(), key=lambda root: abs(root - self.low)))
        text = str(polynomial.as_expr()).replace("**", "^")
        return f"the root of {text} near {float(self.low):.9f}"


def text_of(form: Exact | Root) -> str:
    return str(form) if isinstance(form, Root) else show(form)


def _at(coefficients: tuple[int, ...], x: Fraction) -> int:
    """With the sign of the polynomial's value."""
    top, bottom, degree = x.numerator, x.denominator, len(coefficients) - 1
    return int(sum(c * top**k * bottom ** (degree - k) for k, c in enumerate(coefficients)))


def _simplest_first() -> Iterator[tuple[int, ...]]:
    """By how many polynomials have at most that degree and height."""
    shapes = product(range(1, _HIGHEST_DEGREE + 1), range(1, math.isqrt(_MOST_TRIED)))
    for _, degree, height in sorted((h * (2 * h + 1) ** d, d, h) for d, h in shapes):
        digits = range(-height, height + 1)
        for candidate in product(*[digits] * degree, range(1, height + 1)):
            if candidate[0] and max(map(abs, candidate)) == height:
                yield candidate


def guess(low: Fraction, high: Fraction) -> Exact | Root | None:
    """The simplest algebraic number in [low, high], if it is too simple to be there by chance."""
    if low == high:
        return low
    # Only about one polynomial in ten has a root anywhere near.
    most = min(int(10 * _CHANCE / (high - low)), _MOST_TRIED)
    for coefficients in islice(_simplest_first(), most):
        if _at(coefficients, low) * _at(coefficients, high) <= 0:
            polynomial = sympy.Poly(coefficients[::-1], sympy.Symbol("x"))
            if not polynomial.is_irreducible:
                continue
            try:
                return next(x for x in map(exact, polynomial.real_roots()) if low <= x <= high)
            except InputError:
                return _isolated(coefficients, low, high)
    return None


def _isolated(coefficients: tuple[int, ...], low: Fraction, high: Fraction) -> Root:
    while (high - low) * 2**_BITS > 1:
        middle = (low + high) / 2
        is_left = _at(coefficients, low) * _at(coefficients, middle) < 0
        low, high = (low, middle) if is_left else (middle, high)
    return Root(coefficients, low, high)
