"""Florida State University's triples: sizes, values and the capacity, each in its own file."""

import re
from pathlib import Path

from kuc_core.errors import InputError, located
from kuc_core.files.cells import read_column
from kuc_core.files.disk import decode, read_bytes
from kuc_core.files.layouts.content import Content, word_rows
from kuc_core.files.unused import unused_capacity, unused_comments
from kuc_core.instance import Instance

_NAME = re.compile(r"(.*)_[wpc]\.txt")


def matches(content: Content) -> bool:
    return _NAME.fullmatch(Path(content.path).name) is not None


def _files(content: Content) -> dict[str, Path]:
    path = Path(content.path)
    match = _NAME.fullmatch(path.name)
    if match is None:
        raise InputError("the FSU layout needs files named NAME_w.txt, NAME_p.txt and NAME_c.txt")
    return {key: path.with_name(f"{match[1]}_{key}.txt") for key in "wpc"}


def is_capacity_file(content: Content) -> bool:
    """Whether this is the one number that belongs to the weights beside it, and so no list."""
    files = _files(content)
    is_alone = [len(row) for _, row in content.words] == [1]
    return is_alone and Path(content.path) == files["c"] and files["w"].exists()


def capacity_warnings(content: Content) -> list[str]:
    """For a file of weights that is read without its neighbours."""
    files = _files(content)
    is_beside = Path(content.path) == files["w"] and files["c"].exists()
    return [unused_capacity(f"in {files['c'].name}")] * is_beside


def read(content: Content) -> Instance:
    files = _files(content)
    is_read = {"w": True, "p": content.options.value_column is None, "c": files["c"].exists()}
    columns, warnings = {}, []
    for key, role in (("w", "size"), ("p", "value"), ("c", "capacity")):
        if is_read[key]:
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
    layout = f"FSU layout: sizes from {files['w'].name}"
    layout += f", values from {files['p'].name}" if is_read["p"] else "; no values, so unit density"
    if not is_read["p"] and files["p"].exists():
        warnings.append(f"the values in {files['p'].name} are not used")
    return Instance(
        columns["size"],
        columns.get("value"),
        capacity=capacities[0],
        layout=layout,
        warnings=warnings,
    )
