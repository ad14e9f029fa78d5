"""The headerless layouts of public knapsack benchmarks."""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from kuc_core.caps import MAX_ITEMS
from kuc_core.errors import InputError, located, quoted
from kuc_core.files.cells import decimal_mark, plain_number, read_column
from kuc_core.files.disk import PathLike, decode, read_bytes
from kuc_core.files.header import looks_numeric
from kuc_core.files.options import ReadOptions, pick_instance
from kuc_core.files.rows import Row, is_comment, numbered_lines
from kuc_core.files.tables import no_header
from kuc_core.instance import Instance
from kuc_core.numbers import read_capacity

FSU_NAME = re.compile(r"(.*)_[wpc](\.txt)")
_DESCRIPTIONS = {
    "plain": "plain layout: 'n capacity', then rows 'value size'",
    "kplib": "kplib layout: n, capacity, then rows 'value size'",
    "jooken": "Jooken layout: n, rows 'id value size', then the capacity",
    "sizes": "one unnamed column, read as sizes with unit density",
}


def word_rows(text: str) -> list[Row]:
    rows: list[Row] = []
    for number, line in numbered_lines(text):
        if len(rows) > MAX_ITEMS + 1000:
            raise InputError(f"there are more than {MAX_ITEMS:,} items, the limit")
        if not is_comment(line):
            rows.append((number, line.split(None, MAX_ITEMS)))
    return rows


def is_pisinger(text: str) -> bool:
    head = [line for _, line in numbered_lines(text[:2000]) if not is_comment(line)]
    return [line.split()[0] for line in head[1:4]] == ["n", "c", "z"]


def read_headerless(text: str, options: ReadOptions) -> Instance:
    rows = word_rows(text)
    if not rows:
        raise InputError("the file is empty")
    layout = _guess(rows) if options.format == "auto" else options.format
    if layout == "sizes":
        return _items(rows, ("size",), None, options, _DESCRIPTIONS[layout])
    if len(rows[0][1]) != 1 + (layout == "plain") or len(rows) < 1 + (layout != "plain"):
        raise InputError(f"line {rows[0][0]} does not begin the {_DESCRIPTIONS[layout]}")
    stated = (rows[0][0], rows[0][1][0])
    if layout == "jooken":
        body, capacity = rows[1:-1], rows[-1]
    elif layout == "kplib":
        body, capacity = rows[2:], rows[1]
    else:
        body, capacity = rows[1:], (rows[0][0], rows[0][1][1:])
        is_solution = body and {*body[-1][1]} <= {"0", "1"} and str(len(body[-1][1])) == stated[1]
        if is_solution and (stated[1] != "2" or len(body) == 3):
            body.pop()
    with located(f"read as the {_DESCRIPTIONS[layout]}"):
        hint = " (if the first row is an item too, pass --columns size,value or value,size)"
        _require_count(stated, len(body), hint if layout == "plain" else "")
        columns = ("name", "value", "size") if layout == "jooken" else ("value", "size")
        return _items(body, columns, capacity, options, _DESCRIPTIONS[layout])


def _guess(rows: Sequence[Row]) -> str:
    widths = [len(cells) for _, cells in rows[:3]]
    if not all(looks_numeric(c) and ";" not in c for _, cells in rows[:3] for c in cells[:5]):
        raise no_header()
    if all(len(cells) == 1 for _, cells in rows):
        if any("," in cells[0] for _, cells in rows):
            raise no_header()
        return "sizes"
    if rows[0][1][0].isdigit():
        if widths[0] == 2:
            return "plain"
        if widths[:2] == [1, 3]:
            return "jooken"
        if widths == [1, 1, 2]:
            return "kplib"
    raise no_header()


def _require_count(stated: tuple[int, str], rows: int, hint: str = "") -> None:
    if (stated[1].lstrip("0") or "0") != str(rows):
        raise InputError(
            f"line {stated[0]} states {quoted(stated[1])} items, but there are {rows} rows{hint}"
        )


def _items(
    rows: Sequence[Row],
    columns: Sequence[str],
    capacity: Row | None,
    options: ReadOptions,
    layout: str,
) -> Instance:
    for line, cells in rows:
        if len(cells) != len(columns):
            raise InputError(f"line {line} has {len(cells)} numbers, not {len(columns)}")
    table = {role: [cells[i] for _, cells in rows] for i, role in enumerate(columns)}
    mark = decimal_mark(chain(table["size"], table.get("value", ())), options, " ")

    def clean(cell: str) -> str:
        return plain_number(cell, mark, options)

    numbers = {
        role: read_column(table[role], role, lambda i: f"line {rows[i][0]}", clean)
        for role in ("size", "value")
        if role in table
    }
    limit = None
    if capacity is not None:
        with located(f"line {capacity[0]}"):
            if len(capacity[1]) != 1:
                raise InputError("expected the capacity alone")
            limit = read_capacity(clean(capacity[1][0]))
    return Instance(
        numbers["size"], numbers.get("value"), table.get("name"), capacity=limit, layout=layout
    )


def read_pisinger(text: str, options: ReadOptions) -> Instance:
    blocks: list[list[Row]] = [[]]
    for row in word_rows(text):
        if row[1][0].startswith("---"):
            blocks.append([])
        else:
            blocks[-1].append(row)
    blocks = [block for block in blocks if block]
    if not blocks:
        raise InputError("the file is empty")
    names = [" ".join(block[0][1]) for block in blocks]
    index = pick_instance(names, options.instance)
    block = blocks[index]
    facts = {cells[0]: (line, cells[1:]) for line, cells in block[1:5] if cells[0].isalpha()}
    if "n" not in facts or "c" not in facts or len(facts["n"][1]) != 1:
        raise InputError(f"line {block[0][0]}: a Pisinger block needs lines 'n …' and 'c …'")
    body = [(line, "".join(cells).split(",")) for line, cells in block[1 + len(facts) :]]
    _require_count((facts["n"][0], facts["n"][1][0]), len(body))
    layout = f"Pisinger layout, instance {names[index]}: rows 'index,value,size,x'"
    return _items(body, ("name", "value", "size", "x"), facts["c"], options, layout)


def fsu_files(path: PathLike) -> dict[str, Path] | None:
    """The sibling files of a `_w`, `_p`, `_c` triple, if `path` is named like one of them."""
    match = FSU_NAME.fullmatch(Path(path).name)
    return match and {k: Path(path).with_name(f"{match[1]}_{k}{match[2]}") for k in "wpc"}


def read_fsu(path: PathLike, options: ReadOptions) -> Instance:
    files = fsu_files(path)
    if files is None:
        raise InputError("the FSU layout needs files named NAME_w.txt, NAME_p.txt and NAME_c.txt")
    columns = {}
    for key, role in (("w", "size"), ("p", "value"), ("c", "capacity")):
        if key != "c" or files[key].exists():
            with located(f"FSU layout, {files[key].name}"):
                rows = word_rows(decode(read_bytes(files[key]), options.encoding)[0])
                cells = [(line, cell) for line, row in rows for cell in row]
                columns[role] = read_column(
                    [cell for _, cell in cells],
                    role,
                    lambda i, cells=cells: f"line {cells[i][0]}",  # type: ignore[misc]
                )
    capacities = columns.get("capacity", [None])
    if len(capacities) != 1:
        raise InputError(f"{files['c'].name} must hold one number, the capacity")
    layout = f"FSU layout: sizes from {files['w'].name}, values from {files['p'].name}"
    return Instance(columns["size"], columns["value"], capacity=capacities[0], layout=layout)
