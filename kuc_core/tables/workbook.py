"""The rows of an .xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import iterparse

from kuc_core.caps import MAX_FILE_BYTES
from kuc_core.errors import InputError
from kuc_core.tables.cells import CURRENCY, StoredNumber
from kuc_core.tables.read_options import pick_instance
from kuc_core.tables.rows import Row, without_empty_end
from kuc_core.tables.units import unit_named
from kuc_core.tables.unused import unused_parts

_MOST_CELLS = 20_000_000
_MOST_COLUMNS = 16_384  # that a sheet can have
_RELATIVES = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers file",
}


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, as text. Rows and columns count from 1."""

    title: str
    rows: list[Row]
    is_visible: bool
    hidden_rows: set[int]
    hidden_columns: set[int]


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or a password-protected file; save it as .xlsx or CSV"
        )
    return data.startswith(b"PK\x03\x04")


def choose_sheet(
    data: bytes, choice: str | int | None, is_wanted: Callable[[list[Row]], bool]
) -> tuple[Sheet, list[str]]:
    """The chosen sheet, or else the only visible one that is wanted, and warnings on the others."""
    sheets = _sheets(data)
    wanted = [sheet for sheet in sheets if sheet.is_visible and is_wanted(sheet.rows)]
    if choice is None and len(wanted) == 1:
        chosen = wanted[0]
    else:
        chosen = sheets[pick_instance([sheet.title for sheet in sheets], choice)]
    others = ((s.title, [cells for _, cells in s.rows]) for s in sheets if s is not chosen)
    return chosen, unused_parts("sheet", others)


def _sheets(data: bytes) -> list[Sheet]:
    """The sheets that are not empty."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _require_xlsx(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            stored, typed = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
                for results in (True, False)
            )
            sheets = [
                Sheet(s.title, rows, s.sheet_state == "visible", *_hidden(s))
                for s in stored.worksheets
                if (rows := _rows(s, typed[s.title]))
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets every error of zip and XML parsing through
        raise InputError(f"it is not a readable .xlsx workbook ({type(error).__name__})") from None
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets


def _require_xlsx(archive: zipfile.ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"it unpacks to more than {MAX_FILE_BYTES >> 20} MB, the limit")
    for name in archive.namelist():
        if name in _RELATIVES:
            raise InputError(f"this is {_RELATIVES[name]}; save it as .xlsx or CSV")
        if re.fullmatch(r"xl/(?:workbook|worksheets/[^/]+)\.xml", name):
            with archive.open(name) as part:
                if b'"http://purl.oclc.org/ooxml/spreadsheetml/main"' in part.read(2000):
                    raise InputError(
                        "this is a Strict Open XML workbook; save it as an ordinary Excel "
                        "Workbook (.xlsx) or as CSV"
                    )


def _hidden(sheet: Any) -> tuple[set[int], set[int]]:
    """The rows and the columns that are hidden, which openpyxl's streaming reader does not tell."""
    with sheet._get_source() as source:
        xml = source.read()
    rows: set[int] = set()
    columns: set[int] = set()
    if re.search(rb"""hidden=["'][1t]""", xml):
        number = 0
        for _, element in iterparse(io.BytesIO(xml)):
            is_hidden = element.get("hidden") in ("1", "true")
            if element.tag.endswith("}row"):
                number = int(float(element.get("r", number + 1)))
                rows.update([number] * is_hidden)
            elif element.tag.endswith("}col") and is_hidden:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                columns.update(range(max(first, 1), min(last, _MOST_COLUMNS) + 1))
            element.clear()
    return rows, columns


def _rows(stored: Any, typed: Any) -> list[Row]:
    # Some writers state wrong dimensions, which would hide rows.
    stored.reset_dimensions()
    typed.reset_dimensions()
    rows, cells = [], 0
    pairs = zip(stored.iter_rows(), typed.iter_rows(values_only=True))
    for number, (results, formulas) in enumerate(pairs, 1):
        cells += len(results) + 1
        if cells > _MOST_CELLS:
            raise InputError(f"a sheet has more than {_MOST_CELLS:,} cells, the limit")
        if row := without_empty_end(list(map(_shown, results, formulas))):
            rows.append((number, row))
    return rows


def _shown(result: Any, formula: object) -> str:
    """A formula that gave "" is an empty cell; one that was never computed stays, to be refused."""
    value = result.value
    if type(value) not in (int, float):
        return _text(formula if value is None and result.data_type != "str" else value)
    # Past the 15 digits that are shown, a result is noise, unless it is a float's exact integer.
    is_noisy = formula != value and not (abs(value) <= 2**53 and value == int(value))
    number = StoredNumber(f"{value:.15g}" if is_noisy else repr(value).removesuffix(".0"))
    if unit := _unit_in_format(result.number_format):
        number.unit = unit
    return number


@lru_cache(maxsize=256)
def _unit_in_format(code: str) -> str:
    """The known unit or currency that a number format shows.

    >>> [_unit_in_format(code) for code in ('0.0 "kg"', "[$€-407] 0", "[$-409]0", "General")]
    ['kg', '€', '', '']
    """
    positive = re.sub(r"\[\$([^-\]]*)[^\]]*\]", r'"\1"', code.partition(";")[0])
    positive = re.sub(r"_.|\[.*?\]", "", positive)
    parts = re.findall(rf'"([^"]*)"|\\(.)|({CURRENCY})', positive)
    text = "".join(map("".join, parts)).strip()
    return text if unit_named(text).kind else ""


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.time() != datetime.time():
        return cell.strftime("%Y-%m-%d %H:%M:%S")
    if isinstance(cell, datetime.date):
        return cell.strftime("%Y-%m-%d")
    return "" if cell is None else str(cell).strip()
