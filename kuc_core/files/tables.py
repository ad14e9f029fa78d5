"""Items from a table with a header, wherever its cells came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, filterfalse, islice

from kuc_core.caps import MAX_ITEMS
from kuc_core.errors import InputError, located, quoted
from kuc_core.files.cells import (
    decimal_mark,
    has_groups,
    plain_number,
    read_column,
    without_currency,
)
from kuc_core.files.header import (
    Header,
    assign_roles,
    columns_for,
    is_mostly_numbers,
    looks_numeric,
    unit_of,
)
from kuc_core.files.margins import Margins, ends_in_sum, is_title, may_hold_margins
from kuc_core.files.options import ReadOptions
from kuc_core.files.quantities import read_quantities, with_copies
from kuc_core.files.rows import Row, is_comment
from kuc_core.files.unused import holds_number, unused_lines, unused_parts
from kuc_core.instance import Instance
from kuc_core.notation import Columns
from kuc_core.numbers import read_capacity
from kuc_core.surd import Exact

_BATCH = 1024  # rows sifted at once, so that plain items need no look one by one


@dataclass(frozen=True)
class Table:
    """A header, the `rows` below it, and the lines `outside` of both."""

    header: Header
    rows: Iterable[Row]
    outside: Sequence[Row]
    kind: str
    delimiter: str = ""
    unit: str = "line"  # what the number of a row counts
    is_typed: bool = False  # a cell that is a number is a `StoredNumber`


def read_table(table: Table, options: ReadOptions) -> Instance:
    titles = table.header.titles
    roles = assign_roles(table.header, options)
    margins = Margins()
    for row in table.outside:
        margins.take_outside(row, table.header, roles["size"])
    lines, columns = _item_cells(table, roles, margins, options)
    if "quantity" in roles and options.quantity_column is None:
        if lines and not holds_number(columns[roles["quantity"]]):  # blank, or remarks
            del roles["quantity"]
    spare = [(titles[i], cells) for i, cells in enumerate(columns) if i not in roles.values()]
    if "value" not in roles and options.value_column is None and options.columns is None:
        _require_no_values(spare)
    if not lines:
        _require_truly_empty(table, margins)

    def place(role: str, index: int) -> str:
        return f"{table.unit} {lines[index]}, {_across(table)} {quoted(titles[roles[role]])}"

    cells, signs, units = {}, [], {}
    for role in roles.keys() & {"size", "value"}:
        with located(f"{_across(table)} {quoted(titles[roles[role]])}"):
            cells[role], sign = without_currency(columns[roles[role]])
        signs += [f"{role}s in {sign}"] * bool(sign)
        units[role] = unit_of(titles[roles[role]]) or sign or ""
    mixed = (column for column in cells.values() if not "".join(column).isdigit())
    marked = list(filterfalse(str.isdigit, chain(*mixed)))
    mark = decimal_mark(marked, options, table.delimiter)

    def clean(cell: str) -> str:
        return plain_number(cell, mark, options)

    numbers: dict[str, list[Exact]] = {
        role: read_column(cells[role], role, lambda i, role=role: place(role, i), clean)  # type: ignore[misc]
        for role in ("size", "value")
        if role in roles
    }
    counts = None
    if "quantity" in roles:
        counts = read_quantities(columns[roles["quantity"]], lambda i: place("quantity", i), clean)
    names = columns[roles["name"]] if "name" in roles else None
    is_sum = bool(lines) and ends_in_sum(names, numbers, counts, f"{table.unit} {lines[-1]}")
    margins.require_count(len(lines), sum(counts) if counts else len(lines))
    if names and not all(names):
        names = [name or str(number) for number, name in enumerate(names, 1)]

    def stated_capacity(cell: str) -> Exact:
        return read_capacity(
            plain_number(cell, decimal_mark([*marked, cell], options, ""), options)
        )

    capacity, capacity_place = margins.capacity(table.header, stated_capacity)

    notes = [table.kind, ", ".join(_meaning(role, titles[i]) for role, i in roles.items())]
    notes += ["no value column, so unit density"] * ("value" not in roles)
    notes += [f"the capacity from {capacity_place}"] * (capacity is not None)
    notes += sorted(signs) + ["decimal commas"] * (mark == "comma")
    notes += ["thousands separators"] * has_groups(marked, mark)
    notes += ["the last row is the sum of the others, and is taken as an item"] * is_sum
    if ignored := [quoted(title) for title, _ in spare[:8] if title]:
        notes.append("ignored " + ", ".join(ignored))
    if is_sum and "value" in roles and names is None and numbers["size"] != numbers["value"]:
        margins.doubtful.append((lines[-1], "the sum of the rows above"))
    warnings = [
        *unused_lines(margins.skipped),
        *unused_parts(
            _across(table),
            ((t or "(untitled)", [t] if looks_numeric(t) else column) for t, column in spare),
        ),
        *margins.doubts(table.unit),
    ]
    try:
        instance = Instance(
            numbers["size"],
            numbers.get("value"),
            names,
            capacity=capacity,
            layout="; ".join(notes),
            warnings=warnings,
        )
    except InputError:
        _require_distinct(names or [], lines, table.unit)  # the same fault, told by line
        raise
    kept = [(title, column) for title, column in spare if title or any(column)]
    others = Columns(
        titles=[title for title, _ in kept],
        cells=[column for _, column in kept],
        delimiter=table.delimiter,
        mark=mark,
        is_typed=table.is_typed,
    )
    instance = instance.with_units(units["size"], units.get("value", units["size"]), others)
    return with_copies(instance, counts)


def _across(table: Table) -> str:
    return "row" if table.unit == "column" else "column"


def _item_cells(
    table: Table, roles: dict[str, int], margins: Margins, options: ReadOptions
) -> tuple[list[int], list[list[str]]]:
    """The line of each item, and the items' cells by column. Other rows go to `margins`."""
    titles = list(table.header.titles)
    width, label_columns = len(titles), {0, roles.get("name", 0)}
    lines: list[int] = []
    flat: list[str] = []
    rows = iter(table.rows)
    while batch := list(islice(rows, _BATCH)):
        body = [cells for _, cells in batch]
        is_regular = (
            set(map(len, body)) == {width}
            and titles not in body
            and not any(may_hold_margins([c[at] for c in body], width == 1) for at in label_columns)
        )
        if not is_regular:
            batch = [row for row in batch if _is_item(row, table, roles, margins, options)]
            body = [cells + [""] * (width - len(cells)) for _, cells in batch]
        lines += [line for line, _ in batch]
        flat += chain.from_iterable(body)
        if len(lines) > MAX_ITEMS:
            raise InputError(f"there are more than {MAX_ITEMS:,} items, the limit")
    return lines, [flat[at::width] for at in range(width)]


def _is_item(
    row: Row, table: Table, roles: dict[str, int], margins: Margins, options: ReadOptions
) -> bool:
    line, cells = row
    width, size_at = len(table.header.titles), roles["size"]
    name_at = roles.get("name", 0)
    if cells == table.header.titles:  # joined files repeat the header
        return False
    if is_comment(cells[0]):
        like_item = size_at < len(cells) <= width and looks_numeric(cells[size_at].lstrip("#/ "))
        if not like_item or options.hash_rows == "comments":
            margins.skipped.append(row)
            return False
        if options.hash_rows is None:
            raise InputError(
                f"{table.unit} {line} starts with {quoted(cells[0])}, so it may be a comment or an "
                "item; pass --hash-rows comments or --hash-rows items"
            )
    elif (
        may_hold_margins([cells[0], *cells[name_at : name_at + 1]], len(cells) == 1) or not cells[0]
    ):
        padded = dict(enumerate(cells))
        needed = [at for role, at in roles.items() if role != "name"]
        if options.value_column == "none":  # values that are not used still tell items from footers
            needed += columns_for("value", table.header.titles, ReadOptions())
        is_full = all(looks_numeric(padded.get(at, "")) for at in needed)
        if margins.take_inside(row, padded.get(roles.get("name", -1), ""), is_full):
            return False
    if len(cells) > width or (table.delimiter == " " and len(cells) < width):
        raise InputError(
            f"{table.unit} {line} has {len(cells)} cells but there are {width} columns; quote a "
            "cell that holds the delimiter, or pass --delimiter"
        )
    return True


def _require_no_values(spare: Sequence[tuple[str, list[str]]]) -> None:
    """Unit density is assumed only if no other column could hold the values."""
    for title, cells in spare:
        is_index = not title and cells in (
            list(map(str, range(first, first + len(cells)))) for first in (0, 1)
        )
        if not is_index and is_mostly_numbers(cells):
            raise InputError(
                f"no column is titled value, but {quoted(title)} holds numbers; pass "
                f"--value-column {quoted(title)}, or --value-column none for unit density"
            )


def _require_truly_empty(table: Table, margins: Margins) -> None:
    """A header without items among lines with numbers is a misreading, not an empty instance."""
    header = (table.header.line, [t for t in table.header.titles if looks_numeric(t)])
    for line, cells in chain(margins.skipped, [header]):
        is_heading = line < table.header.line and is_title(cells)
        if holds_number(cells) and not is_comment(cells[0]) and not is_heading:
            raise InputError(
                f"line {line} holds numbers, but no item stands below the header on line "
                f"{table.header.line}; put the titles first, and each item on a line of its own"
            )


def _meaning(role: str, title: str) -> str:
    return role if title.lower() == role else f"{role} from {quoted(title)}"


def _require_distinct(names: list[str], lines: list[int], unit: str) -> None:
    first: dict[str, int] = {}
    for name, line in zip(names, lines):
        if first.setdefault(name, line) != line:
            raise InputError(
                f"{unit} {line}: duplicate name {quoted(name)}, as on {unit} {first[name]}"
            )
