"""Cells that a spreadsheet shows as they are meant: text as text, and numbers with every digit."""

import re

from kuc_core.notation import Columns, exact_decimal
from kuc_core.numbers import show
from kuc_core.summary import printable
from kuc_core.surd import Exact
from kuc_core.tables.cells import CURRENCY, StoredNumber

_MOST_DIGITS = 15  # that a spreadsheet's number holds
_PLAIN_DIGITS = 11  # a longer whole number in a CSV is shown, and saved again, as 1.23457E+11
_MONTHS = """january february march april may june july august september october november december
januar jänner februar märz mrz mai juni juli oktober dezember janvier février mars avril juin
juillet août septembre octobre novembre décembre enero febrero marzo abril mayo junio julio agosto
septiembre octubre noviembre diciembre gennaio febbraio aprile maggio giugno luglio settembre
ottobre dicembre januari februari maart mrt mei augustus"""
_MONTH_WORDS = {month[:end] for month in _MONTHS.split() for end in range(3, len(month) + 1)}
_TRUTHS = {"true", "false", "wahr", "falsch", "vrai", "faux", "verdadero", "falso", "vero", "waar"}
_PART_OF_NUMBER = re.compile(rf"(?<=\d)\s*(?:[ap]m?|[etz])(?![^\W\d_])|{CURRENCY}", re.IGNORECASE)
_WHOLE = re.compile(rf"0|[1-9][0-9]{{0,{_PLAIN_DIGITS - 1}}}")
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")
_FULL_DATE = re.compile(
    r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}([./])[0-9]{1,2}\1[0-9]{4})(?: [0-9:]{4,8})?"
)


def number_cell(number: Exact, places: int = 0) -> str:
    """A `StoredNumber` if a spreadsheet holds it exactly, and else exact text."""
    text = exact_decimal(number, places) or show(number)
    if not _fits(text):  # the padding may be all that is too long
        text = exact_decimal(number) or text
    return StoredNumber(text) if _fits(text) else text


def _fits(text: str) -> bool:
    digits = text.replace(".", "").lstrip("-0")
    return len(digits) <= _MOST_DIGITS and len(text) < 30 and bool(_NUMBER.fullmatch(text))


def text_cell(text: str) -> str:
    """Without the characters that a workbook cannot hold."""
    return re.sub("[\ufeff\ufffe\uffff]", lambda c: ascii(c[0])[1:-1], printable(text)).strip()


def copied_cell(cell: str, columns: Columns) -> str:
    """A cell of one of the file's other columns. Only a plain number is a number."""
    if type(cell) is StoredNumber or columns.is_typed:
        plain = cell if type(cell) is StoredNumber else ""
    elif uses_comma(columns):
        plain = "" if "." in cell else cell.replace(",", ".")
    else:
        plain = cell
    return StoredNumber(plain) if _fits(plain) else text_cell(re.sub(r"[\n\t]+", " ", cell))


def uses_comma(columns: Columns) -> bool:
    """Where whole numbers leave it open, semicolons are the sign of a decimal comma."""
    return columns.mark == "comma" or (columns.mark is None and columns.delimiter == ";")


def guarded(text: str) -> str:
    """With an apostrophe in front if a spreadsheet would compute or convert it.

    >>> print(*map(guarded, ["=1+1", "007", "1/2", "MAR1", "1e5", "12", "box#1", "marble 1"]))
    '=1+1 '007 '1/2 'MAR1 '1e5 12 box#1 marble 1
    """
    if _WHOLE.fullmatch(text):  # which comes back as it is
        return text
    is_converted = text.casefold() in _TRUTHS
    if "#" not in text and re.search(r"\d", text):
        words = re.findall(r"[^\W\d_]+", _PART_OF_NUMBER.sub(" ", text).casefold())
        is_converted = _MONTH_WORDS.issuperset(words)
    return "'" + text if is_converted or text.startswith(tuple("=+-@'#")) else text


def csv_cell(cell: str, has_comma: bool, is_copied: bool = False) -> str:
    """A copied cell that is a whole date, or guarded already, stays as the user had it."""
    if type(cell) is StoredNumber:
        text = cell.replace(".", ",") if has_comma else str(cell)
        return "'" * (len(cell.lstrip("-").partition(".")[0]) > _PLAIN_DIGITS) + text
    if is_copied and (cell.startswith("'") or _FULL_DATE.fullmatch(cell)):
        return cell
    is_long_decimal = has_comma and not is_copied and _NUMBER.fullmatch(cell)
    return guarded(cell.replace(".", ",") if is_long_decimal else cell)
