"""Items from a table with a header: CSV and its relatives, or a sheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from kuc_core.caps import MAX_ITEMS
from kuc_core.errors import InputError, quoted
from kuc_core.files.cells import decimal_mark, has_groups, plain_number, read_column
from kuc_core.files.header import Header, assign_roles, find_header, looks_numeric
from kuc_core.files.options import ReadOptions
from kuc_core.files.rows import DELIMITERS, Row, is_comment, split_rows
from kuc_core.instance import Instance
from kuc_core.surd import Exact

_HEAD = 200  # rows searched for the header
_TOTALS = ("total", "totals", "sum", "grand total", "gesamt", "summe", "totale", "totaal", "somme")
_STATED_COUNT = re.compile(r"\W*(?:(?:n|count|items)\s*[=:]\s*)?([0-9]{1,9})(?: items)?", re.I)


def _head(text: str, delimiter: str) -> list[Row]:
    """The first rows; a wrong delimiter may well trip over quotes."""
    rows: list[Row] = []
    try:
        rows.extend(islice(split_rows(text[:1_000_000], delimiter), _HEAD))
    except InputError:
        return rows
    return rows


def read_delimited(text: str, options: ReadOptions) -> Instance | None:
    """The table in `text`, or None if it has no header and `--columns` gives none."""
    declared = re.match(r'"?sep=(.)"?[ \t]*\n', text)  # Excel's hint
    text = text[declared.end() - 1 :] if declared else text
    given = options.delimiter or (declared[1] if declared else None)
    heads = {d: _head(text, d) for d in (given or DELIMITERS)}
    if options.columns is not None:
        wanted = len(options.columns.split(","))
        delimiter = max(heads, key=lambda d: sum(len(row) == wanted for _, row in heads[d]))
        header = _given_header(heads[delimiter], options)
    else:
        found = {d: best for d, rows in heads.items() if (best := find_header(rows, options))}
        if not found:
            return None
        delimiter = max(found, key=lambda d: found[d][0])
        header = found[delimiter][1]
    spaced = DELIMITERS.get(delimiter, repr(delimiter))
    kind = "CSV" + (f" with {spaced}" if len(header.titles) > 1 else "")
    above = [row for row in heads[delimiter] if row[0] < header.line]
    rows = split_rows(text, delimiter, header.line)
    return _read_table(
        header, above, rows, options, delimiter if len(header.titles) > 1 else "", kind
    )


def read_sheet(rows: Sequence[Row], options: ReadOptions, kind: str) -> Instance:
    if options.columns is not None:
        header = _given_header(rows[:_HEAD], options)
    elif found := find_header(rows[:_HEAD], options):
        header = found[1]
    else:
        raise no_header()
    above = [row for row in rows[:_HEAD] if row[0] < header.line]
    return _read_table(header, above, (r for r in rows if r[0] > header.line), options, "", kind)


def no_header(detail: str = "") -> InputError:
    return InputError(
        f"{detail}no header names a size column, so it is unclear which column is which; add a "
        "header such as name,size,value, or pass --columns size,value (or value,size, or "
        "name,size,value), or --size-column and --value-column for other titles"
    )


def _given_header(rows: Sequence[Row], options: ReadOptions) -> Header:
    """The titles of `--columns`, which replace the file's own header if it has one."""
    titles = [title.strip() for title in (options.columns or "").split(",")]
    first = next((row for row in rows if not is_comment(row[1][0])), None)
    is_header = first is not None and not any(map(looks_numeric, first[1]))
    return Header(first[0] if first and is_header else 0, titles)


def _item_rows(
    header: Header, rows: Iterable[Row], size_at: int, options: ReadOptions, delimiter: str
) -> Iterator[Row]:
    width = len(header.titles)
    for line, cells in rows:
        if is_comment(cells[0]):
            like_item = size_at < len(cells) <= width and looks_numeric(
                cells[size_at].lstrip("#/ ")
            )
            if not like_item or options.hash_rows == "comments":
                continue
            if options.hash_rows is None:
                raise InputError(
                    f"line {line} starts with {quoted(cells[0])}, so it may be a comment or an "
                    "item; pass --hash-rows comments or --hash-rows items"
                )
        if len(cells) > width or (delimiter == " " and len(cells) < width):
            raise InputError(
                f"line {line} has {len(cells)} cells but there are {width} columns; quote a cell "
                "that holds the delimiter, or pass --delimiter"
            )
        if cells != header.titles:  # joined files repeat the header
            yield line, cells + [""] * (width - len(cells)) if len(cells) < width else cells


def _read_table(
    header: Header,
    above: Sequence[Row],
    rows: Iterable[Row],
    options: ReadOptions,
    delimiter: str,
    kind: str,
) -> Instance:
    roles = assign_roles(header, options)
    spare = [i for i in range(len(header.titles)) if i not in roles.values()]
    unsure = "value" not in roles and options.value_column is None and options.columns is None
    suspects = set(spare if unsure else ())
    lines: list[int] = []
    columns: dict[str, list[str]] = {role: [] for role in roles}
    sinks = [(columns[role].append, index) for role, index in roles.items()]
    for line, cells in _item_rows(header, rows, roles["size"], options, delimiter):
        if len(lines) == MAX_ITEMS:
            raise InputError(f"there are more than {MAX_ITEMS:,} items, the limit")
        lines.append(line)
        for append, index in sinks:
            append(cells[index])
        if suspects:
            suspects = {i for i in suspects if looks_numeric(cells[i])}
    if suspects and lines:
        title = quoted(header.titles[min(suspects)])
        raise InputError(
            f"no column is titled value, but {title} holds numbers; pass --value-column {title}, "
            "or --value-column none for unit density"
        )
    _check_above(above, header, len(lines), roles["size"])

    mark = decimal_mark(chain(columns["size"], columns.get("value", ())), options, delimiter)
    numbers = {
        role: read_column(
            columns[role],
            role,
            lambda i, role=role: f"line {lines[i]}, column {quoted(header.titles[roles[role]])}",  # type: ignore[misc]
            lambda cell: plain_number(cell, mark, options),
        )
        for role in ("size", "value")
        if role in roles
    }
    ends_in_sum = _ends_in_sum(columns.get("name"), lines, list(numbers.values()))
    if "name" in roles:
        _check_names(columns["name"], lines)
    notes = [kind, ", ".join(_meaning(role, header.titles[i]) for role, i in roles.items())]
    notes += ["no value column, so unit density"] * ("value" not in roles)
    notes += ["decimal commas"] * (mark == "comma")
    notes += ["thousands separators"] * has_groups(chain(*(columns[r] for r in numbers)), mark)
    notes += ["the last row is the sum of the others, and is taken as an item"] * ends_in_sum
    if ignored := [quoted(header.titles[i]) for i in spare[:8] if header.titles[i]]:
        notes.append("ignored " + ", ".join(ignored))
    return Instance(
        numbers["size"], numbers.get("value"), columns.get("name"), layout="; ".join(notes)
    )


def _meaning(role: str, title: str) -> str:
    return role if title.lower() == role else f"{role} from {quoted(title)}"


def _check_above(above: Sequence[Row], header: Header, count: int, size_at: int) -> None:
    """What stands above the header is a title, unless it is an item or a count."""
    for line, cells in above:
        stated = _STATED_COUNT.fullmatch(": ".join(cells))
        is_year = len(cells) == 1 and re.fullmatch(r"\W*(19|20)[0-9]{2}", cells[0])
        if stated and int(stated[1]) != count and not is_year:
            raise InputError(f"line {line} states {stated[1]} items, but there are {count} rows")
        fills = len(cells) == len(header.titles) > 1 and not is_comment(cells[0])
        if fills and re.fullmatch(r"[0-9./]+", cells[size_at]) and looks_numeric(cells[-1]):
            raise InputError(f"line {line} looks like an item, but stands above the header")


def _ends_in_sum(names: list[str] | None, lines: list[int], numbers: list[list[Exact]]) -> bool:
    """Sizes such as 1, 2, 3 are common, so a last row is refused as a total only by its label."""
    adds_up = [len(column) > 1 and column[-1] == sum(column[:-1]) for column in numbers]
    if names and adds_up[0]:
        label = names[-1].lower().rstrip(":")
        if label in _TOTALS or (not label and all(names[:-1])):
            raise InputError(
                f"line {lines[-1]} is the total of the rows above; delete or rename it"
            )
    return len(lines) > 2 and all(adds_up)


def _check_names(names: list[str], lines: list[int]) -> None:
    if all(names) and len(set(names)) == len(names):
        return
    first: dict[str, int] = {}
    for number, line in enumerate(lines):
        name = names[number] = names[number] or str(number + 1)
        if first.setdefault(name, line) != line:
            raise InputError(
                f"line {line}: duplicate name {quoted(name)}, as on line {first[name]}"
            )
