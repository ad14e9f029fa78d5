"""Detect a file's layout and read the instance in it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from kuc_core.errors import InputError, located, require_choice
from kuc_core.files import benchmark_layouts, tables
from kuc_core.files.disk import PathLike, decode, place_of, read_bytes
from kuc_core.files.documents import instance_from_json, looks_like_json, parse_json
from kuc_core.files.options import ReadOptions
from kuc_core.files.workbook import is_workbook, sheet_rows
from kuc_core.instance import Instance


def read_options(keywords: dict[str, Any]) -> ReadOptions:
    for keyword in keywords:
        require_choice("option", keyword, (field.name for field in fields(ReadOptions)))
    return ReadOptions(**keywords)


def load(path: PathLike, **options: Any) -> Instance:
    """Read an instance from a file, or from standard input for `-`.

    The layout is detected, and `instance.layout` says what was found. The options are the reading
    flags of the command line, such as `format`, `instance`, `decimal` and `size_column`.
    """
    chosen = read_options(options)
    with located(place_of(path)), _collector_paused():
        return read_instance(read_bytes(path), chosen, path)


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


def read_instance(data: bytes, options: ReadOptions, path: PathLike = "-") -> Instance:
    if options.format == "xlsx" or is_workbook(data):
        rows, kind = sheet_rows(data, options.instance)
        return tables.read_sheet(rows, options, kind)
    text, encoding = decode(data, options.encoding)
    instance = _read_text(text, options, path)
    if encoding:
        vars(instance)["layout"] = f"{instance.layout}; {encoding}"
    return instance


def _read_text(text: str, options: ReadOptions, path: PathLike) -> Instance:
    auto = options.format == "auto"
    if options.format == "pisinger" or (auto and benchmark_layouts.is_pisinger(text)):
        return benchmark_layouts.read_pisinger(text, options)
    if str(options.instance) not in ("None", "1"):
        raise InputError("--instance: this file holds a single instance")
    if options.format == "json" or (auto and looks_like_json(text)):
        return instance_from_json(parse_json(text), "JSON")
    if auto or options.format == "csv":
        if (instance := tables.read_delimited(text, options)) is not None:
            return instance
        if not auto:
            raise tables.no_header()
    if options.format == "fsu" or (auto and benchmark_layouts.fsu_files(path)):
        return benchmark_layouts.read_fsu(path, options)
    return benchmark_layouts.read_headerless(text, options)
