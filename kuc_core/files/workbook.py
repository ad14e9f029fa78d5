"""The rows of an .xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from kuc_core.caps import MAX_FILE_BYTES
from kuc_core.errors import InputError
from kuc_core.files.cells import StoredNumber
from kuc_core.files.options import pick_instance
from kuc_core.files.rows import Row, without_empty_end

_MOST_CELLS = 20_000_000


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or a password-protected file; save it as .xlsx or CSV"
        )
    return data.startswith(b"PK\x03\x04")


def sheet_rows(data: bytes, choice: str | int | None) -> tuple[list[Row], str]:
    """The chosen sheet's rows as text, and its description. Empty sheets do not count."""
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
    title = list(sheets)[pick_instance(list(sheets), choice)]
    return sheets[title], f"sheet {title!r} of an .xlsx workbook"


def _rows(stored: Any, typed: Any) -> list[Row]:
    # Some writers state wrong dimensions, which would hide rows.
    stored.reset_dimensions()
    typed.reset_dimensions()
    rows, cells = [], 0
    pairs = zip(stored.iter_rows(values_only=True), typed.iter_rows(values_only=True))
    for number, (results, formulas) in enumerate(pairs, 1):
        cells += len(results) + 1
        if cells > _MOST_CELLS:
            raise InputError(f"a sheet has more than {_MOST_CELLS:,} cells, the limit")
        if row := without_empty_end(
            [_text(f if r is None else r) for r, f in zip(results, formulas)]
        ):
            rows.append((number, row))
    return rows


def _text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return cell.strftime("%Y-%m-%d")
    if isinstance(cell, float):
        return StoredNumber(repr(cell).removesuffix(".0"))
    return "" if cell is None else str(cell).strip()
