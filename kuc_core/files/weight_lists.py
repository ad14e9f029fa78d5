"""A list of weights: numbers, with an optional label `weights` and a line `target N`."""

import re
from collections.abc import Sequence

from kuc_core.errors import InputError, located, quoted
from kuc_core.files.cells import decimal_mark, plain_number, read_column
from kuc_core.files.header import looks_numeric
from kuc_core.files.options import ReadOptions
from kuc_core.files.rows import is_comment, numbered_lines
from kuc_core.files.unused import doubtful_count, unused_comments, unused_lines
from kuc_core.sources import Partition, SubsetSum, whole_number

_LABEL = re.compile(r'"?((?ai:target|weights?))"?(?:\s*[:=,;]\s*|\s+|$)')
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_KNAPSACK_LABEL = re.compile(r'(?i)"?(?:capacity|values?|profits?)"?\s*[:=,;\s].*[0-9]')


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
    lines, role, warnings = _lines(text), "weight", [*unused_comments(text), *doubts]
    is_labelled = False
    for index, (number, line) in enumerate(lines):
        if label := _LABEL.match(line):
            role, line = label[1].lower().rstrip("s"), line[label.end() :]
            is_labelled |= role == "weight"
        elif index == 0 and len(lines) > 1 and not looks_numeric(line.lstrip('"')):
            warnings += unused_lines([(number, [line])])  # a title
            continue
        cells[role] += [(number, word) for word in _words(number, line, options)]
        role = "weight" if cells["target"] else role
    if len(cells["target"]) > 1:
        raise InputError(f"line {cells['target'][1][0]}: there is more than one target")
    if not cells["weight"] and not cells["target"]:
        raise InputError("the file holds no weights")
    if len(cells["weight"]) > 1 and cells["weight"][-1] == (lines[-1][0], "0"):
        warnings.append(f"line {cells['weight'].pop()[0]}: the closing 0 is taken as an end mark")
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
    weights, places = numbers["weight"], [number for number, _ in cells["weight"][:3]]
    if options.format == "auto" and not is_labelled and len(set(places)) > 1:
        warnings += doubtful_count(weights, places[0], "weight", "weights")
    if numbers["target"]:
        layout = "weights and a target line"
        return SubsetSum(weights, numbers["target"][0], layout=layout, warnings=warnings)
    return Partition(weights, layout="a list of weights", warnings=warnings)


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
