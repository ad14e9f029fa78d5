"""The rows of an .xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

from kuc_core.caps import MAX_FILE_BYTES
from kuc_core.errors import InputError
from kuc_core.files.cells import StoredNumber
from kuc_core.files.options import pick_instance
from kuc_core.files.rows import Row, without_empty_end
from kuc_core.files.unused import unused_parts

_MOST_CELLS = 20_000_000


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or a password-protected file; save it as .xlsx or CSV"
        )
    return data.startswith(b"PK\x03\x04")


def choose_sheet(
    data: bytes, choice: str | int | None, is_wanted: Callable[[list[Row]], bool]
) -> tuple[str, list[Row], list[str]]:
    """The title and rows of the chosen sheet, or else of the only visible one that is wanted.

    The warnings that come with them are about the other sheets.
    """
    sheets, hidden = _sheets(data)
    wanted = [title for title, rows in sheets.items() if title not in hidden and is_wanted(rows)]
    if choice is None and len(wanted) == 1:
        title = wanted[0]
    else:
        title = list(sheets)[pick_instance(list(sheets), choice)]
    others = ((other, [c for _, c in rows]) for other, rows in sheets.items() if other != title)
    return title, sheets[title], unused_parts("sheet", others)


def _sheets(data: bytes) -> tuple[dict[str, list[Row]], set[str]]:
    """The rows, as text, of each sheet that is not empty, and the titles of the hidden sheets."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"it unpacks to more than {MAX_FILE_BYTES >> 20} MB, the limit")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            stored, typed = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
                for results in (True, False)
            )
            sheets = {
                s.title: rows for s in stored.worksheets if (rows := _rows(s, typed[s.title]))
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets every error of zip and XML parsing through
        raise InputError(f"it is not a readable .xlsx workbook ({type(error).__name__})") from None
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets, {s.title for s in stored.worksheets if s.sheet_state != "visible"}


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
        if row := without_empty_end(
            [_text(_shown(result, formula)) for result, formula in zip(results, formulas)]
        ):
            rows.append((number, row))
    return rows


def _shown(result: Any, formula: object) -> object:
    """A formula that gave "" is an empty cell; one that was never computed stays, to be refused."""
    return formula if result.value is None and result.data_type != "str" else result.value


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.time() != datetime.time():
        return cell.strftime("%Y-%m-%d %H:%M:%S")
    if isinstance(cell, datetime.date):
        return cell.strftime("%Y-%m-%d")
    if type(cell) in (int, float):
        return StoredNumber(repr(cell).removesuffix(".0"))
    return "" if cell is None else str(cell).strip()
