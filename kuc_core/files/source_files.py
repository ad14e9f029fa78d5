"""SUBSETSUM, PARTITION and 3SAT instances in files."""

import re
from collections.abc import Sequence
from typing import Any

from kuc_core.caps import MAX_ITEMS
from kuc_core.errors import InputError, located, quoted
from kuc_core.files.cells import decimal_mark, plain_number, read_column
from kuc_core.files.disk import PathLike, decode, place_of, read_bytes
from kuc_core.files.documents import looks_like_json, parse_json, require_format, require_list
from kuc_core.files.header import looks_numeric
from kuc_core.files.load import read_instance, read_options
from kuc_core.files.options import ReadOptions
from kuc_core.files.rows import is_comment, numbered_lines
from kuc_core.files.workbook import is_workbook
from kuc_core.sources import Partition, Source, SubsetSum, ThreeSat, whole_number

_LABEL = re.compile(r'"?((?ai:target|weights?))"?(?:\s*[:=,;]\s*|\s+|$)')
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")


def load_source(path: PathLike, target: object = None, **options: Any) -> Source:
    """Read the source of a reduction: JSON, DIMACS, a list of weights or a table of them.

    `target` supplies the target of a file that states none; weights without any are PARTITION.
    """
    chosen = read_options(options)
    with located(place_of(path)):
        source = read_source(read_bytes(path), chosen)
        if target is None:
            return source
        if not isinstance(source, Partition):
            raise InputError("--target does not apply: the file states its whole question")
        return SubsetSum(source.weights, target, layout=source.layout)


def read_source(data: bytes, options: ReadOptions) -> Source:
    if not is_workbook(data):
        text = decode(data, options.encoding)[0]
        if looks_like_json(text):
            return source_from_json(parse_json(text), "JSON")
        if re.search(r"^[ \t]*p[ \t]+cnf\b", text, re.MULTILINE):
            return _dimacs(text)
        lines = [(n, line) for n, line in numbered_lines(text) if not is_comment(line)]
        if not _is_table(lines) and options.columns is None and options.size_column is None:
            return _weight_list(lines, options)
    return _weight_table(data, options)


def _is_table(lines: Sequence[tuple[int, str]]) -> bool:
    """Whether a line of several words is a header, and not a title above a list of weights."""
    texts = [line for _, line in lines]
    at = next((k for k, line in enumerate(texts) if re.search(r"(?i)weight|size", line)), None)
    if at is None or re.search(r"\d", texts[at]) or len(re.findall(r"[^\W\d]{2,}", texts[at])) < 2:
        return False
    is_labelled = any(_LABEL.match(line) and re.search(r"\d", line) for line in texts)
    return not is_labelled or any(all(mark in line for line in texts[at:]) for mark in ",;\t")


def _weight_table(data: bytes, options: ReadOptions) -> Source:
    table = read_instance(data, options if options.value_column else _without_values(options))
    if table.layout and "'target'" in table.layout.lower():
        raise InputError("a column of targets is not read; remove it and pass --target")
    rows = list(zip(table.names, table.exact_sizes))
    weights = [size for name, size in rows if name.lower() != "target"]
    targets = [size for name, size in rows if name.lower() == "target"]
    layout = f"weights from {table.layout}".replace("; no value column, so unit density", "")
    return (
        SubsetSum(weights, targets[0], layout=layout)
        if targets
        else Partition(weights, layout=layout)
    )


def _without_values(options: ReadOptions) -> ReadOptions:
    return ReadOptions(**{**vars(options), "value_column": "none"})


def source_from_json(document: Any, layout: str | None = None) -> Source:
    if isinstance(document, list):
        document = {"weights": document}
    stated = document.get("format") if isinstance(document, dict) else None
    if stated == "kuc-3sat":
        require_format(document, stated, ("variables", "clauses"))
        return ThreeSat(document.get("variables"), require_list(document, "clauses"), layout=layout)
    name = "kuc-partition" if stated == "kuc-partition" else "kuc-subset-sum"
    require_format(document, name, ("weights", "target"))
    weights = read_column(require_list(document, "weights"), "weight", lambda i: f"weight {i + 1}")
    if stated == "kuc-partition" or "target" not in document:
        return Partition(weights, layout=layout)
    return SubsetSum(weights, document["target"], layout=layout)


def _weight_list(lines: Sequence[tuple[int, str]], options: ReadOptions) -> Source:
    """Numbers, with an optional label `weights` and a line `target N`."""
    cells: dict[str, list[tuple[int, str]]] = {"weight": [], "target": []}
    role = "weight"
    for index, (number, line) in enumerate(lines):
        if label := _LABEL.match(line):
            role, line = label[1].lower().rstrip("s"), line[label.end() :]
        elif index == 0 and len(lines) > 1 and not looks_numeric(line.lstrip('"')):
            continue  # a title
        cells[role] += [(number, word) for word in _words(number, line, options)]
        role = "weight" if cells["target"] else role
    if len(cells["target"]) > 1:
        raise InputError(f"line {cells['target'][1][0]}: there is more than one target")
    if not cells["weight"] and not cells["target"]:
        raise InputError("the file holds no weights")
    mark = decimal_mark((cell for _, cell in cells["weight"] + cells["target"]), options, ";")
    numbers = {}
    for role, found in cells.items():
        numbers[role] = read_column(
            [cell for _, cell in found],
            role,
            lambda i, found=found: f"line {found[i][0]}",  # type: ignore[misc]
            lambda cell: plain_number(cell, mark, options),
        )
        for (number, _), value in zip(found, numbers[role]):
            with located(f"line {number}"):
                whole_number(value, f"a {role}", int(role == "weight"))
    if numbers["target"]:
        return SubsetSum(
            numbers["weight"], numbers["target"][0], layout="weights and a target line"
        )
    return Partition(numbers["weight"], layout="a list of weights")


def _words(number: int, line: str, options: ReadOptions) -> list[str]:
    if options.delimiter is not None:
        words = line.split(options.delimiter)
    else:
        words = []
        for word in re.findall(r'"[^"]*"|[^\s;]+', line):
            if _GROUPED.fullmatch(word) and options.decimal is None:
                raise InputError(
                    f"line {number}: {quoted(word)} may be one number or several; "
                    "pass --decimal point for one, or --delimiter , for several"
                )
            words += [word] if word.startswith('"') or _GROUPED.fullmatch(word) else word.split(",")
    return [cell for word in words if (cell := word.strip().strip('"'))]


def _dimacs(text: str) -> ThreeSat:
    clauses: list[list[int]] = [[]]
    header: tuple[int, int, int] | None = None
    for number, line in numbered_lines(text):
        if line.startswith("%"):  # SATLIB's end mark; the 0 after it is not an empty clause
            break
        if line.startswith("c") or is_comment(line):
            continue
        if header is None:
            counts = re.fullmatch(r"p\s+cnf\s+([0-9]{1,9})\s+([0-9]{1,9})", line)
            if counts is None or int(counts[1]) > MAX_ITEMS:
                raise InputError(
                    f"line {number}: expected 'p cnf VARIABLES CLAUSES', within limits"
                )
            header = (number, int(counts[1]), int(counts[2]))
            continue
        for word in line.split():
            if not re.fullmatch(r"-?[0-9]{1,9}", word) or abs(int(word)) > header[1]:
                raise InputError(f"line {number}: {quoted(word)} is not a literal of this formula")
            if int(word):
                clauses[-1].append(int(word))
            else:
                clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    if header is None:
        raise InputError("the line 'p cnf VARIABLES CLAUSES' is missing")
    if len(clauses) != header[2]:
        raise InputError(
            f"line {header[0]} states {header[2]} clauses, but there are {len(clauses)}"
        )
    return ThreeSat(header[1], clauses, layout="DIMACS")
