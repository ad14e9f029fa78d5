"""JSON and numbers, read strictly: whatever is not as the format says is refused."""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from .golden import golden

Json: TypeAlias = Any
Real: TypeAlias = Any  # an int, a Fraction or a Golden, which have the same operators
Entry = TypeVar("Entry")

_RATIONAL = r"(-?[0-9]+(?:\.[0-9]+)?)(?:/([0-9]+))?"
_GOLDEN = rf"(?:{_RATIONAL} (?=[+-] ))?(\+ |- |-)?(?:([0-9]+)\*)?sqrt\(5\)(?:/([0-9]+))?"


class InvalidError(Exception):
    """The certificate does not prove its claim."""


class NoCertificateError(Exception):
    """The file is not a certificate of version 2."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise InvalidError(complaint)


def parse(text: str) -> Json:
    def without_repeats(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
        if len(found := dict(pairs)) < len(pairs):  # a reader might see the other one
            raise ValueError("a key occurs twice in one object")
        return found

    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise NoCertificateError(f"invalid JSON: {error}") from None
    marks = [document.get(k) for k in ("format", "version")] if isinstance(document, dict) else []
    if marks != ["kuc-certificate", 2]:
        raise NoCertificateError("this is not a kuc-certificate of version 2")
    return document


def only(stated: Json, *keys: str) -> Json:
    """An object with no other keys, since a reader would take those to be checked too."""
    require(isinstance(stated, dict), "an object is expected")
    for key in stated:
        require(key in keys, f"{key[:40]!r} is stated where it is not checked")
    return stated


def listed(stated: Json) -> list[Json]:
    require(isinstance(stated, list), "a list is expected")
    return list(stated)


def number(stated: Json) -> Real:
    """An integer, or text such as "12", "17/15", "1.5" or "1/2 + 3*sqrt(5)/2"."""
    if type(stated) is int:
        return stated
    text = stated if isinstance(stated, str) else ""
    if match := re.fullmatch(_RATIONAL, text):
        value = _quotient(*match.groups())
        return value.numerator if value.denominator == 1 else value
    match = re.fullmatch(_GOLDEN, text)
    require(match, "a number is expected")
    assert match is not None
    top, bottom, sign, multiple, below = match.groups()
    b = _quotient(multiple or "1", below)
    return golden(_quotient(top or "0", bottom), -b if "-" in (sign or "") else b)


def _quotient(top: str, bottom: str | None) -> Fraction:
    return Fraction(Decimal(top)) / Fraction(Decimal(bottom or 1))  # int() caps the digits


def whole(stated: Json, least: int | None = 0) -> int:
    value = number(stated)
    require(
        isinstance(value, int) and (least is None or value >= least), "a number is out of range"
    )
    return int(value)


def pick(entries: Sequence[Entry], index: Json) -> Entry:
    return entries[whole(index)]
