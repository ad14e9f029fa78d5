"""The loading sheet: an order as a table, with running totals and the file's other columns."""

import csv
import io
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from kuc_core.errors import InputError, quoted
from kuc_core.files.loading_sheet.sheet_cells import (
    copied_cell,
    csv_cell,
    guarded,
    number_cell,
    text_cell,
    uses_comma,
)
from kuc_core.instance import Instance, Order
from kuc_core.notation import common_places
from kuc_core.set_instance import AnyInstance, SetInstance
from kuc_core.surd import Exact
from kuc_core.tables.cells import StoredNumber
from kuc_core.tables.header import word_of

SUFFIXES = (".csv", ".tsv", ".xlsx")
TITLES = ("position", "name", "size", "value", "running size", "running value")
_MOST_ROWS = 1_048_575  # below a workbook's header
_MOST_CHARACTERS = 32_767  # in a workbook's cell
_MEASURED_ROWS = 2000


def titles_of(instance: AnyInstance) -> list[str]:
    size, value = instance.notation.size, instance.notation.value
    own = [*TITLES[:2], *(m.titled(t) for m, t in zip((size, value) * 2, TITLES[2:]))]
    if isinstance(instance, SetInstance):
        own[TITLES.index("value")] = "added value"
    taken = set(map(word_of, TITLES))
    others = (f"original {t}" if word_of(t) in taken else t for t in instance.others.titles)
    return [text_cell(" ".join(title.split())) for title in (*own, *others)]


def amounts(instance: AnyInstance, order: Order) -> Iterator[tuple[Exact, Exact, Exact, Exact]]:
    """Each item's size and the value that it adds, and the totals up to it."""
    load: Exact = 0
    worth: Exact = 0
    for place, item in enumerate(order, 1):
        size = instance.exact_sizes[item]
        if isinstance(instance, SetInstance):
            value = instance.exact_value(order[:place]) - worth
        else:
            value = instance.exact_values[item]
        load, worth = load + size, worth + value
        yield size, value, load, worth


def require_fit(instance: Instance, suffix: str) -> None:
    """Refuse items whose sheet could not be opened, or not be read back."""
    if suffix == ".xlsx" and len(instance) > _MOST_ROWS:
        raise InputError(f"a workbook holds at most {_MOST_ROWS:,} items; write a .csv")
    seen: dict[str, str] = {}
    for name in instance.names:
        if not (cell := text_cell(name)):
            raise InputError(f"the name {quoted(name)} would be an empty cell; write a .json")
        if seen.setdefault(cell, name) != name:
            raise InputError(
                f"the names {quoted(seen[cell])} and {quoted(name)} would be alike in a sheet; "
                "rename one, or write a .json"
            )


def sheet_bytes(instance: Instance, order: Order, suffix: str) -> bytes:
    """The file's content, for items that have passed `require_fit`."""
    return _workbook(instance, order) if suffix == ".xlsx" else _delimited(instance, order, suffix)


def _rows(instance: Instance, order: Order) -> Iterator[list[str]]:
    places = [common_places(instance.exact_sizes), common_places(instance.exact_values)] * 2
    for position, (item, numbers) in enumerate(zip(order, amounts(instance, order)), 1):
        yield [
            StoredNumber(position),
            text_cell(instance.names[item]),
            *map(number_cell, numbers, places),
            *(copied_cell(cell, instance.others) for cell in instance.others.of(item)),
        ]


def _delimited(instance: Instance, order: Order, suffix: str) -> bytes:
    has_comma, delimiter = uses_comma(instance.others), instance.others.delimiter
    if suffix == ".tsv":
        delimiter = "\t"
    elif delimiter not in (",", ";"):  # a spreadsheet splits a .csv at nothing else
        delimiter = ";" if has_comma else ","
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter)
    writer.writerow(map(guarded, titles_of(instance)))
    for position, name, *cells in _rows(instance, order):
        rest = (csv_cell(cell, has_comma, at >= 4) for at, cell in enumerate(cells))
        writer.writerow([position, guarded(name), *rest])
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _workbook(instance: Instance, order: Order) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    titles, rows = titles_of(instance), list(_rows(instance, order))
    if max(map(len, chain(titles, *rows))) > _MOST_CHARACTERS:
        raise InputError(
            f"a workbook's cell holds at most {_MOST_CHARACTERS:,} characters; write a .json"
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Loading order")
    sheet.freeze_panes, sheet.print_title_rows = "C2", "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight, sheet.page_setup.orientation = 0, "landscape"
    # A number too wide for its column shows as ###, and the last totals are the widest.
    for at, column in enumerate(zip(titles, *islice(rows, _MEASURED_ROWS), *rows[-1:]), 1):
        sheet.column_dimensions[get_column_letter(at)].width = min(max(map(len, column)), 60) + 3

    def cell_of(text: str) -> Any:
        if type(text) is StoredNumber:
            cell, places = WriteOnlyCell(sheet, Decimal(text)), len(text.partition(".")[2])
            cell.number_format = "0." + "0" * places if places else "0"
            return cell
        # A workbook spells a character as _x0041_, so such a text needs an escape itself.
        cell = WriteOnlyCell(sheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))
        cell.data_type, cell.number_format = "s", "@"
        return cell

    header = list(map(cell_of, titles))
    for cell, below in zip(header, rows[0] if rows else titles):
        side = "right" if type(below) is StoredNumber else "left"
        cell.font, cell.alignment = Font(name="Calibri", size=11, bold=True), Alignment(side)
    sheet.append(header)
    for row in rows:
        sheet.append([cell_of(text) if text else None for text in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
