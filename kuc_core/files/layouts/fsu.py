"""Florida State University's triples: sizes, values and the capacity, each in its own file."""

import re
from pathlib import Path

from kuc_core.errors import InputError, located
from kuc_core.files.cells import read_column
from kuc_core.files.disk import decode, read_bytes
from kuc_core.files.layouts.content import Content, word_rows
from kuc_core.files.unused import unused_comments
from kuc_core.instance import Instance

_NAME = re.compile(r"(.*)_[wpc]\.txt")


def matches(content: Content) -> bool:
    return _NAME.fullmatch(Path(content.path).name) is not None


def has_values(content: Content) -> bool:
    path = Path(content.path)
    return path.with_name(path.name[: -len("w.txt")] + "p.txt").exists()


def read(content: Content) -> Instance:
    match = _NAME.fullmatch(Path(content.path).name)
    if match is None:
        raise InputError("the FSU layout needs files named NAME_w.txt, NAME_p.txt and NAME_c.txt")
    files = {key: Path(content.path).with_name(f"{match[1]}_{key}.txt") for key in "wpc"}
    columns, warnings = {}, []
    for key, role in (("w", "size"), ("p", "value"), ("c", "capacity")):
        if key != "c" or files[key].exists():
            with located(f"FSU layout, {files[key].name}"):
                text = decode(read_bytes(files[key]), content.options.encoding)[0]
                cells = [(line, cell) for line, row in word_rows(text) for cell in row]
                columns[role] = read_column(
                    [cell for _, cell in cells],
                    role,
                    lambda i, cells=cells: f"line {cells[i][0]}",  # type: ignore[misc]
                )
            warnings += [f"{files[key].name}: {warning}" for warning in unused_comments(text)]
    capacities = columns.get("capacity", [None])
    if len(capacities) != 1:
        raise InputError(f"{files['c'].name} must hold one number, the capacity")
    layout = f"FSU layout: sizes from {files['w'].name}, values from {files['p'].name}"
    return Instance(
        columns["size"], columns["value"], capacity=capacities[0], layout=layout, warnings=warnings
    )
