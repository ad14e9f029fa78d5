"""Detect a file's layout and read the instance in it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from kuc_core.errors import located, require_choice
from kuc_core.files.disk import PathLike, place_of, read_bytes
from kuc_core.files.layouts import detect, read_as
from kuc_core.files.layouts.content import Content
from kuc_core.files.options import ReadOptions
from kuc_core.files.unused import announce
from kuc_core.instance import Instance


def read_options(keywords: dict[str, Any]) -> ReadOptions:
    for keyword in keywords:
        require_choice("option", keyword, (field.name for field in fields(ReadOptions)))
    return ReadOptions(**keywords)


def load(path: PathLike, **options: Any) -> Instance:
    """Read an instance from a file, or from standard input for `-`.

    The layout is detected, and `instance.layout` says what was found. The options are the reading
    flags of the command line, such as `format`, `instance`, `decimal` and `size_column`. Numbers
    that are not used are named in `instance.warnings`, and in an `InputWarning`.
    """
    chosen = read_options(options)
    with located(place_of(path)), _collector_paused():
        content = Content(read_bytes(path), path, chosen)
        instance = read_as(detect(content), content)
    announce(place_of(path), instance.warnings)
    return instance


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and rescanning millions of them would take half of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
