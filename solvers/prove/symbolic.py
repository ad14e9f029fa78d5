"""Numbers that stand for any size or value. Comparing two of them asks an oracle."""

import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import NoReturn, Protocol

import sympy

from kuc_core.errors import InputError
from kuc_core.numbers import exact
from kuc_core.surd import Surd
from solvers.prove.polynomials import (
    ONE,
    Fact,
    Polynomial,
    Setting,
    collected,
    normalised,
    scaled,
    times,
)

_HIGHEST_POWER = 8  # each factor multiplies the terms


class Oracle(Protocol):
    def holds(self, fact: Fact) -> bool: ...
    def refuse(self, what: str) -> NoReturn: ...


def _refusing(what: str) -> Callable[..., NoReturn]:
    def refuse(self: "Symbol", *_: object) -> NoReturn:
        self.oracle.refuse(what)

    return refuse


class Symbol:
    """top / bottom, where bottom is positive."""

    __slots__ = ("bottom", "oracle", "top")

    def __init__(self, oracle: Oracle, top: Polynomial, bottom: Polynomial = ONE) -> None:
        self.oracle, self.top, self.bottom = oracle, top, bottom

    def _lifted(self, other: object) -> "Symbol":
        if isinstance(other, Symbol):
            return other
        if isinstance(other, Integral):
            other = int(other)
        if isinstance(other, sympy.Expr) and not other.has(sympy.Float):
            try:
                other = exact(other)
            except InputError:
                self.oracle.refuse(f"the number {other}, which is not in Q(√5)")
        if not isinstance(other, int | Fraction | Surd):
            kind = "a float" if isinstance(other, float | sympy.Expr) else type(other).__name__
            self.oracle.refuse(f"arithmetic with {kind}; use int, Fraction or sympy.GoldenRatio")
        return Symbol(self.oracle, collected([((), other)]))

    def __add__(self, other: object) -> "Symbol":
        right = self._lifted(other)
        if self.bottom == right.bottom:
            return Symbol(self.oracle, collected(self.top + right.top), self.bottom)
        top = collected(times(self.top, right.bottom) + times(right.top, self.bottom))
        return Symbol(self.oracle, top, times(self.bottom, right.bottom))

    def __mul__(self, other: object) -> "Symbol":
        right = self._lifted(other)
        return Symbol(self.oracle, times(self.top, right.top), times(self.bottom, right.bottom))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Symbol":
        return Symbol(self.oracle, scaled(self.top, -1), self.bottom)

    def __pos__(self) -> "Symbol":
        return self

    def __abs__(self) -> "Symbol":
        return self if self >= 0 else -self

    def __sub__(self, other: object) -> "Symbol":
        return self + -self._lifted(other)

    def __rsub__(self, other: object) -> "Symbol":
        return -self + other

    def __truediv__(self, other: object) -> "Symbol":
        return self * self._lifted(other)._inverse()

    def __rtruediv__(self, other: object) -> "Symbol":
        return self._inverse() * other

    def _inverse(self) -> "Symbol":
        if self > 0:
            return Symbol(self.oracle, self.bottom, self.top)
        if self >= 0:
            self.oracle.refuse("a division by what may be zero, as a value may")
        return -(-self)._inverse()

    def __pow__(self, exponent: object) -> "Symbol":
        if not isinstance(exponent, Integral) or abs(int(exponent)) > _HIGHEST_POWER:
            self.oracle.refuse(f"a power other than a whole one up to {_HIGHEST_POWER}")
        result, base = self._lifted(1), self if int(exponent) >= 0 else self._inverse()
        for _ in range(abs(int(exponent))):
            result *= base
        return result

    def _is_above(self, other: object, strict: bool) -> bool:
        if isinstance(other, float) and abs(other) == float("inf"):
            return other < 0
        return self.oracle.holds(Fact(normalised((self - other).top), strict))

    def __gt__(self, other: object) -> bool:
        return self._is_above(other, True)

    def __ge__(self, other: object) -> bool:
        return self._is_above(other, False)

    def __lt__(self, other: object) -> bool:
        return not self._is_above(other, False)

    def __le__(self, other: object) -> bool:
        return not self._is_above(other, True)

    def __eq__(self, other: object) -> bool:
        return other is not None and self >= other and self <= other

    def __bool__(self) -> bool:
        return self != 0

    def __deepcopy__(self, memo: object) -> "Symbol":
        return self

    def _sympy_(self) -> NoReturn:
        """sympy's numbers then leave the operation to this class."""
        raise sympy.SympifyError("a symbolic size or value")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        self.oracle.refuse(f"the attribute {name!r} of a size or value")

    __float__ = __complex__ = _refusing("a conversion to float")
    __int__ = __index__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refusing("rounding")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = _refusing("rounding")
    __rpow__ = _refusing("a size or value as an exponent")
    __hash__ = _refusing("hashing a number, as a set or dict does")
    __str__ = __repr__ = __format__ = _refusing("turning a number into text")


@dataclass(frozen=True, eq=False)
class SymbolicInstance:
    """What an algorithm may use of an `Instance`."""

    sizes: tuple[Symbol, ...]
    values: tuple[Symbol, ...]
    names: tuple[str, ...]
    order = alpha = capacity = exact_alpha = exact_capacity = None
    is_symbolic = True

    @staticmethod
    def of(setting: Setting, oracle: Oracle) -> "SymbolicInstance":
        items = range(setting.n)
        return SymbolicInstance(
            tuple(Symbol(oracle, (((2 * k,), 1),)) for k in items),
            tuple(Symbol(oracle, ((setting.value(k), 1),)) for k in items),
            tuple(str(k + 1) for k in items),
        )

    def __len__(self) -> int:
        return len(self.names)

    @property
    def exact_sizes(self) -> tuple[Symbol, ...]:
        return self.sizes

    @property
    def exact_values(self) -> tuple[Symbol, ...]:
        return self.values

    @property
    def has_unit_density(self) -> bool:
        return self.sizes == self.values

    def named(self, positions: Iterable[int]) -> list[str]:
        return [self.names[position] for position in positions]


def place_in(path: str, frames: traceback.StackSummary) -> str:
    """The innermost line of the user's file."""
    frame = next((f for f in reversed(frames) if f.filename == path), None)
    if frame is None:
        return path
    return f"{path}, line {frame.lineno}" + (f" ({frame.line})" if frame.line else "")
