"""Numbers as spreadsheets write them: decimal commas, digit groups, and fractions made dates."""

import calendar
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeGuard, cast

from kuc_core.arithmetic import bits
from kuc_core.caps import MAX_TOTAL_BITS
from kuc_core.errors import InputError, quoted
from kuc_core.files.options import ReadOptions
from kuc_core.instance import read_quantity
from kuc_core.notation import Decimals, is_typed_decimal
from kuc_core.surd import Exact

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name} | {
    "mrz": 3, "mär": 3, "mai": 5, "okt": 10, "dez": 12,
}  # fmt: skip
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_TIME = r"(?:[ T][0-9:]{4,8})?"
_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[0-9]{{4}}[-/](?P<month>[0-9]{{1,2}})[-/](?P<day>[0-9]{{1,2}}){_TIME}",
        rf"(?P<day>[0-9]{{1,2}})[-./ ]+{_MONTH}(?:[- ][0-9]{{2,4}})?",
        rf"{_MONTH}[-./ ]+(?P<day>[0-9]{{1,2}})(?:,? [0-9]{{4}})?",
        rf"(?P<first>[0-9]{{1,2}})([-./])(?P<second>[0-9]{{1,2}})\2(?:[0-9]{{2}}){{1,2}}{_TIME}",
    )
]
_MARKS = {"point": ".", "comma": ","}
_GROUPS = {
    "point": re.compile(r"[1-9][0-9]{0,2}(?:[,'’ \u00a0\u202f][0-9]{3})+(?:\.[0-9]+)?"),
    "comma": re.compile(r"[1-9][0-9]{0,2}(?:[.'’ \u00a0\u202f][0-9]{3})+(?:,[0-9]+)?"),
}
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MARKED = re.compile(r"[-+]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?")
CURRENCY = r"(?:US|[ACR])?\$|[¢£¥\u20a0-\u20c0]|USD|EUR|GBP|CHF"
_PRICE = re.compile(rf"({CURRENCY})\s*(.*)|(.*?)\s*({CURRENCY})")


class StoredNumber(str):
    """A workbook's numeric cell. It is in kuc's own syntax, whatever the text cells look like."""


def is_date(cell: str) -> bool:
    return len(cell) < 40 and any(pattern.fullmatch(cell) for pattern in _DATES)


def without_currency(cells: list[str]) -> tuple[list[str], str | None]:
    """The cells without the currency sign that may stand before or after each, and that sign."""
    joined = "".join(cells)
    if joined.isdigit() or not re.search(CURRENCY, joined):
        return cells, None
    prices = [_PRICE.fullmatch(cell) if len(cell) < 1000 else None for cell in cells]
    signs = sorted({price[1] or price[4] for price in prices if price})
    if len(signs) > 1:
        raise InputError(f"it mixes the currencies {signs[0]} and {signs[1]}; convert to one")
    bare = [(p[2] or p[3] or "") if p else cell for p, cell in zip(prices, cells)]
    return bare, next(iter(signs), None)


def _fraction_from_date(cell: str, reading: str | None) -> str:
    if reading is None:
        raise InputError(
            f"{quoted(cell)} is a date, probably a fraction that a spreadsheet converted; "
            "retype it as text, or pass --date-fractions month/day or day/month to undo that"
        )
    found = next(m for pattern in _DATES if (m := pattern.fullmatch(cell))).groupdict()
    if "first" in found:  # shown in the locale's own order, which is how it was typed
        return f"{found['first']}/{found['second']}"
    month = _MONTHS.get(found["month"].lower(), found["month"])
    return f"{month}/{found['day']}" if reading == "month/day" else f"{found['day']}/{month}"


def decimal_mark(cells: Iterable[str], options: ReadOptions, delimiter: str) -> str | None:
    """Whether decimals use a point or a comma; None if the numbers do not settle it."""
    if options.decimal is not None:
        return options.decimal
    evidence: dict[str, str] = {}
    commas = False
    for cell in cells:
        if cell.isdigit() or type(cell) is StoredNumber or not _MARKED.fullmatch(cell):
            continue
        if is_date(cell):
            continue
        commas = commas or "," in cell
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and not _EITHER.fullmatch(cell):
            # A mark that occurs twice groups digits, so the other one is the decimal mark.
            is_comma = (cell[last] == ",") == (cell.count(cell[last]) == 1)
            evidence.setdefault("comma" if is_comma else "point", cell)
    if len(evidence) == 2:
        raise InputError(
            f"the numbers {quoted(evidence['point'])} and {quoted(evidence['comma'])} use "
            "different decimal marks; correct one, or pass --decimal point or --decimal comma"
        )
    return next(iter(evidence), None if commas or delimiter == ";" else "point")


def has_groups(cells: Iterable[str], mark: str | None) -> bool:
    """Whether `plain_number` drops a thousands separator from any of these."""
    grouped = _GROUPS[mark or "point"].fullmatch
    return any(grouped(c) for c in cells if not c.isdigit() and type(c) is not StoredNumber)


def plain_number(cell: str, mark: str | None, options: ReadOptions) -> str:
    """The cell in kuc's own syntax."""
    if type(cell) is StoredNumber:
        return cell
    cell = cell.removeprefix("'")  # how a spreadsheet is told to keep 3/2 as text
    if not cell:
        raise InputError("the cell is empty")
    if is_date(cell):
        return _fraction_from_date(cell, options.date_fractions)
    if mark is None and _EITHER.fullmatch(cell):
        raise InputError(
            f"{quoted(cell)} may be {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}; "
            "pass --decimal comma or --decimal point"
        )
    mark = mark or "point"
    if _GROUPS[mark].fullmatch(cell):
        cell = re.sub(f"[^0-9{_MARKS[mark]}]", "", cell)
    if mark == "comma" and "." in cell:
        raise InputError(f"{quoted(cell)} has a point, but decimals use a comma here (--decimal)")
    return cell.replace(",", ".") if mark == "comma" else cell


def _are_short_integers(cells: Sequence[object]) -> TypeGuard[Sequence[str]]:
    if set(map(type, cells)) != {str} or not all(cells):
        return False
    texts = cast("Sequence[str]", cells)
    return (digits := "".join(texts)).isascii() and digits.isdigit() and max(map(len, texts)) < 40


def read_column(
    cells: Sequence[object],
    what: str,
    place: Callable[[int], str],
    clean: Callable[[str], str] | None = None,
) -> list[Exact]:
    """Sizes or values. `place` names the row of an index, for errors."""
    if _are_short_integers(cells) and all(whole := list(map(int, cells))):
        return list(whole)
    numbers: list[Exact] = []
    total_bits, has_decimals = 0, False
    try:
        for cell in cells:
            if cell is None:
                raise InputError(f"the {what} is null, but must be a number")
            if isinstance(cell, str) and cell.isdigit() and cell.isascii() and len(cell) < 40:
                if number := int(cell):
                    numbers.append(number)
                    continue
            if type(cell) is int and 0 < cell < 2**64:
                numbers.append(cell)
                continue
            value = read_quantity(clean(cell) if clean and isinstance(cell, str) else cell, what)
            has_decimals = has_decimals or (type(value) is not int and _is_decimal(cell))
            total_bits += bits(value)
            if total_bits > MAX_TOTAL_BITS // 4:
                raise InputError(f"the {what}s have more than 80 million digits in all, the limit")
            numbers.append(value)
    except InputError as error:
        raise InputError(f"{place(len(numbers))}: {error}") from None
    return Decimals(numbers) if has_decimals else numbers


def _is_decimal(cell: object) -> bool:
    return is_typed_decimal(cell) and not is_date(str(cell))
