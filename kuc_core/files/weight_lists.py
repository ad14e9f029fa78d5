"""A list of weights: numbers, with an optional label `weights` and a line `target N`."""

import re
from collections.abc import Sequence

from kuc_core.errors import InputError, located, quoted
from kuc_core.sources import Partition, SubsetSum, whole_number
from kuc_core.surd import Exact
from kuc_core.tables.cells import NumberStyle, is_unsized, read_column, without_thin_gaps
from kuc_core.tables.header import looks_numeric
from kuc_core.tables.read_options import ReadOptions
from kuc_core.tables.rows import is_comment, numbered_lines
from kuc_core.tables.unused import doubtful_count, left_out, unused_comments, unused_lines

_LABEL = re.compile(r'"?((?ai:target|weights?))"?(?:\s*[:=,;]\s*|\s+|$)')
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_KNAPSACK_LABEL = re.compile(r'(?i)"?(?:capacity|values?|profits?)"?\s*[:=,;\s].*[0-9]')
_SPACED = re.compile(r"[1-9][0-9]{0,2}(?:[ \u00a0][0-9]{3})+")
_BRACKETED = re.compile(
    r'(?im)^[ \t]*(?:("?weights?"?[ \t:=]*)|(?!target|value|profit|cap)\w{1,20}[ \t]*[:=][ \t]*)?'
    r'[\[{(]([^\[\]{}()":]*+)[\]})][ \t,;.]*$'
)


def is_bracketed(text: str) -> bool:
    """Whether the text has one flat list in brackets, and no keys or statements as data has."""
    return not re.search(r'"\s*:|=.*;', text) and _without_brackets(text) != text


def _without_brackets(text: str) -> str:
    """Brackets around a list, as in [6, 12], {6, 12} or (6, 12), say nothing more."""
    lists = [m for m in _BRACKETED.finditer(text) if looks_numeric(m[2].lstrip())]
    if len(lists) != 1 or re.fullmatch(r"\s*\([^\s,]*\)\s*", lists[0][0]):  # (900) is no list
        return text
    found = lists[0]
    # Where nothing else separates the numbers, every comma does.
    inner = found[2] if re.search(r"[ ;]", found[2].strip()) else found[2].replace(",", ", ")
    return text[: found.start()] + (found[1] or "") + " " + inner + text[found.end() :]


def is_table(text: str) -> bool:
    """Whether a line of several words is a header, and not a title above a list of weights."""
    texts = [line for _, line in _lines(text)]
    at = next((k for k, line in enumerate(texts) if re.search(r"(?i)weight|size", line)), None)
    # A first line such as "Values 2024" is a title, unless a line of weights follows.
    is_first_a_row = bool(at) and texts[0][:3].lower() != "cap"
    if any(map(_KNAPSACK_LABEL.match, texts[0 if is_first_a_row else 1 :])):
        return True
    if at is None or re.search(r"\d", texts[at]) or len(re.findall(r"[^\W\d]{2,}", texts[at])) < 2:
        return False
    is_labelled = any(_LABEL.match(line) and re.search(r"\d", line) for line in texts)
    return not is_labelled or any(all(mark in line for line in texts[at:]) for mark in ",;\t")


def _lines(text: str) -> Sequence[tuple[int, str]]:
    return [(number, line) for number, line in numbered_lines(text) if not is_comment(line)]


def read_weight_list(
    text: str, options: ReadOptions, doubts: Sequence[str]
) -> SubsetSum | Partition:
    cells: dict[str, list[tuple[int, str]]] = {"weight": [], "target": []}
    lines = _lines(_without_brackets(without_thin_gaps(text)))
    role, warnings = "weight", [*unused_comments(text), *doubts]
    is_labelled = False
    for index, (number, line) in enumerate(lines):
        if label := _LABEL.match(line):
            role, line = label[1].lower().rstrip("s"), line[label.end() :]
            is_labelled |= role == "weight"
        elif index == 0 and len(lines) > 1 and not looks_numeric(line.lstrip('"')):
            warnings += unused_lines([(number, [line])])  # a title
            continue
        is_one = role == "target" and _SPACED.fullmatch(line)
        cells[role] += [(number, w) for w in ([line] if is_one else _words(number, line, options))]
        role = "weight" if cells["target"] else role
    if len(cells["target"]) > 1:
        raise InputError(f"line {cells['target'][1][0]}: there is more than one target")
    if not cells["weight"] and not cells["target"]:
        raise InputError("the file holds no weights")
    if len(cells["weight"]) > 1 and cells["weight"][-1] == (lines[-1][0], "0"):
        warnings.append(f"line {cells['weight'].pop()[0]}: the closing 0 is taken as an end mark")
    if options.skip_unsized:
        if unsized := [f"line {number}" for number, cell in cells["weight"] if is_unsized(cell)]:
            warnings.append(left_out(unsized))
        cells["weight"] = [word for word in cells["weight"] if not is_unsized(word[1])]
    style = NumberStyle.of([[cell for _, cell in found] for found in cells.values()], options, ";")
    numbers = {role: _whole_numbers(found, role, style, warnings) for role, found in cells.items()}
    if options.delimiter is None and options.format == "auto" and not is_bracketed(text):
        warnings += _doubtful_spaces([row for row in lines if looks_numeric(row[1])])
    weights, places = numbers["weight"], [number for number, _ in cells["weight"][:3]]
    if options.format == "auto" and not is_labelled and len(set(places)) > 1:
        warnings += doubtful_count(weights, places[0], "weight", "weights")
    if numbers["target"]:
        layout = "weights and a target line"
        return SubsetSum(weights, numbers["target"][0], layout=layout, warnings=warnings)
    return Partition(weights, layout="a list of weights", warnings=warnings)


def _whole_numbers(
    words: Sequence[tuple[int, str]], role: str, style: NumberStyle, warnings: list[str]
) -> list[Exact]:
    def place(index: int) -> str:
        return f"line {words[index][0]}"

    cells = [cell for _, cell in words]
    numbers = read_column(cells, role, place, style.plain)
    for index, number in enumerate(numbers):
        with located(place(index)):
            whole_number(number, f"a {role}", int(role == "weight"))
    warnings += style.doubts(cells, place)
    return numbers


def _doubtful_spaces(lines: Sequence[tuple[int, str]]) -> list[str]:
    """Where each line, or each part between semicolons, could be one number such as 1 200."""
    parts = [(number, part.strip()) for number, line in lines for part in line.split(";") if part]
    spaced = [(number, part) for number, part in parts if not part.isdigit()]
    if len(parts) < 2 or not spaced or not all(_SPACED.fullmatch(part) for _, part in spaced):
        return []
    return [
        f"line {spaced[0][0]}: {quoted(spaced[0][1])} is taken as several weights; if spaces "
        "group thousands, pass --delimiter ';'"
    ]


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
