"""Inequalities between the unknowns of an instance, and sums of their products that are absurd.

Item i has the size s = unknown 2i > 0 and the density d = unknown 2i + 1 ≥ 0; its value is s·d.
Unknown −1 is the bound α. A *fact* says that a polynomial is positive, or not negative.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import TypeAlias

from .reading import Json, Real, listed, number, only, pick, require, whole
from .work import tick

Terms: TypeAlias = tuple[tuple[tuple[int, ...], Real], ...]  # (the unknowns multiplied, a factor)
Fact: TypeAlias = tuple[Terms, bool]  # and whether it is strict


def collected(terms: Iterable[tuple[Iterable[int], Real]]) -> Terms:
    sums: dict[tuple[int, ...], Real] = {}
    for unknowns, factor in terms:
        key = tuple(sorted(unknowns))
        sums[key] = sums.get(key, 0) + factor
    return tuple(sorted(term for term in sums.items() if term[1] != 0))


@lru_cache(2**16)
def fact(terms: Terms, strict: bool) -> Fact:
    """In a standard form. Dividing by a size, or by a positive number, keeps the sign."""
    terms = collected(terms)
    if not terms:
        return (), strict
    common = Counter(k for k in terms[0][0] if k % 2 == 0)
    for unknowns, _ in terms:
        common &= Counter(unknowns)
    terms = collected(
        ((Counter(unknowns) - common).elements(), factor) for unknowns, factor in terms
    )
    first = max(terms[0][1], -terms[0][1])
    return tuple((unknowns, Fraction(1) * factor / first) for unknowns, factor in terms), strict


def denied(known: Fact) -> Fact:
    return tuple((unknowns, -factor) for unknowns, factor in known[0]), not known[1]


def read_fact(stated: Json) -> Fact:
    relation, *rows = listed(stated)
    terms = collected(
        ([whole(k, -1) for k in row[1:]], number(row[0])) for row in map(listed, rows)
    )
    return terms, {">": True, ">=": False}[relation]


class Alpha:
    """A number; or the largest root, in a stated interval, of a polynomial that changes sign there.

    For a root, every multiplier is a polynomial in α that is positive from just above the root to
    the interval's end. The bound then holds for all those α, and so for the root.
    """

    def __init__(self, stated: Json) -> None:
        self.polynomial: list[Real] = []
        if isinstance(stated, dict):
            self.polynomial = [
                whole(c, None) for c in listed(only(stated, "polynomial", "between")["polynomial"])
            ]
            self.low, self.high = map(Fraction, map(number, listed(stated["between"])))
            ends = _at(self.polynomial, self.low) * _at(self.polynomial, self.high)
            require(self.low < self.high and ends < 0, "the interval holds no root")
        else:
            self.low = self.high = number(stated)

    def inserted(
        self, terms: Iterable[tuple[tuple[int, ...], Real]]
    ) -> Iterable[tuple[tuple[int, ...], Real]]:
        for unknowns, factor in terms:
            while not self.polynomial and -1 in unknowns:
                k = unknowns.index(-1)
                unknowns, factor = unknowns[:k] + unknowns[k + 1 :], factor * self.low
            yield unknowns, factor

    def is_positive(self, coefficients: list[Real]) -> bool:
        sign = 1
        while (
            self.polynomial
            and any(coefficients)
            and (rest := _divided(coefficients, self.polynomial))
        ):
            # Past its largest root, the polynomial has the sign that it ends with.
            coefficients, sign = rest, sign if _at(self.polynomial, self.high) > 0 else -sign
        # Each term is least at one end of the interval, which lies above 0.
        terms = (
            [_at([0] * k + [sign * c], x) for x in (self.low, self.high)]
            for k, c in enumerate(coefficients)
        )
        return bool(sum(map(min, terms)) > 0)


def _at(coefficients: list[Real], x: Real) -> Real:
    total = 0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def _divided(top: list[Real], bottom: list[Real]) -> list[Real] | None:
    """The quotient of two polynomials, if nothing remains."""
    rest, result = list(top), []
    for shift in reversed(range(len(top) - len(bottom) + 1)):
        result.append(factor := Fraction(rest[shift + len(bottom) - 1]) / bottom[-1])
        for k, coefficient in enumerate(bottom):
            rest[shift + k] -= factor * coefficient
    return None if any(rest) else result[::-1]


def contradictory(stated: Json, facts: list[Fact], alpha: Alpha) -> frozenset[Fact]:
    """Facts that cannot hold together, beyond what holds of all sizes and densities.

    Each summand is a positive multiplier times a product of facts. None is negative and one is
    positive, yet they cancel.
    """
    tick()
    terms, used, is_strict = [], set[Fact](), False
    for weight, numbers in map(listed, listed(stated)):
        multiplier, factors = (
            list(map(number, listed(weight))),
            [pick(facts, k) for k in listed(numbers)],
        )
        require(alpha.is_positive(multiplier), "a multiplier is not positive")
        is_strict |= all(strict for _, strict in factors)
        used |= {each for each in factors if not _is_axiom(each)}
        powers = [((-1,) * k, c) for k, c in enumerate(multiplier)]
        for choice in product(powers, *(polynomial for polynomial, _ in factors)):
            tick()
            unknowns, factor = choice[0]
            for more, times in choice[1:]:
                unknowns, factor = unknowns + more, factor * times
            terms.append((unknowns, factor))
    require(is_strict and not collected(alpha.inserted(terms)), "a sum of products is not absurd")
    return frozenset(fact(*each) for each in used)


def _is_axiom(known: Fact) -> bool:
    terms, strict = known
    unknowns = terms[0][0] if len(terms) == 1 and terms[0][1] > 0 else (-1,)
    return all(k >= 0 and (k % 2 == 0 or not strict) for k in unknowns)
