"""From exact numbers to the floats that a picture is drawn with."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from kuc_core.numbers import decimal, show
from kuc_core.surd import Exact, Surd, quotient


@dataclass(frozen=True)
class Axis:
    """Exact numbers to floats, after an exact shift and scaling so that no difference is lost."""

    origin: Exact = 0
    power: int = 0

    @staticmethod
    def spanning(low: Exact, high: Exact, anchor: Exact) -> "Axis":
        origin = anchor if low != high and (high - low) * 10_000 < high else 0
        exponent = decimal(max(high - origin, origin - low), 1).partition("e")[2]
        return Axis(origin, int(exponent) if abs(int(exponent or 0)) > 6 else 0)

    def __call__(self, numbers: Iterable[Any], unit: Exact = 1) -> Any:
        size = Fraction(10) ** self.power
        factor, shift = quotient(unit, size), quotient(self.origin, size)
        if shift == 0 and not isinstance(factor, Surd):
            top, bottom = factor.numerator, factor.denominator
            return np.array(
                [x * top / bottom if type(x) is int else _float(x, factor, 0) for x in numbers]
            )
        return np.array([_float(x, factor, shift) for x in numbers])

    def label(self, name: str, origin: str | None = None) -> str:
        name += f" − {origin or short(self.origin)}" if self.origin else ""
        return name + (f"  (× 1e{self.power})" if self.power else "")


def _float(number: Any, factor: Exact, shift: Exact) -> float:
    return (
        number
        if isinstance(number, float)
        else float(max(min(number * factor - shift, 10**300), -(10**300)))
    )


def short(number: object) -> str:
    return text if len(text := show(number)) <= 16 else "≈" + decimal(number, 10)
