"""SUBSETSUM, PARTITION and 3SAT instances in files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kuc_core.errors import InputError, located
from kuc_core.files.cells import read_column
from kuc_core.files.dimacs import is_dimacs, read_dimacs
from kuc_core.files.disk import PathLike, place_of, read_bytes
from kuc_core.files.documents import instance_from_json, parse_json, require_format, require_list
from kuc_core.files.keyed import capacity_key
from kuc_core.files.layouts import Layout, counted, detect, fsu, minizinc, read_as
from kuc_core.files.layouts.content import Content
from kuc_core.files.load import read_options
from kuc_core.files.unused import announce, unused_comments, unused_keys
from kuc_core.files.weight_lists import is_table, read_weight_list
from kuc_core.instance import Instance
from kuc_core.numbers import brief, exact
from kuc_core.sources import Partition, Source, SubsetSum, ThreeSat

_CAPACITY_AS_TARGET = "; the capacity is the target"
_TEXT_FLAGS = "encoding hash_rows=comments decimal=point"
_LIST_FLAGS = f"{_TEXT_FLAGS} decimal delimiter date_fractions value_column=none name_column=none"


def load_source(path: PathLike, target: object = None, **options: Any) -> Source:
    """Read the source of a reduction: JSON, DIMACS, a list of weights, or any file of items.

    `target` supplies the target of a file that states none; weights without any are PARTITION.
    Items give their sizes as weights, and their capacity as the target unless one is given.
    """
    chosen = read_options(options)
    with located(place_of(path)):
        source = _read(Content(read_bytes(path), path, chosen), target)
    announce(place_of(path), source.warnings)
    return source


def without_capacity(source: Source, path: PathLike) -> Source:
    """For a question about PARTITION: the weights alone, if the target was only a capacity."""
    if not isinstance(source, SubsetSum) or not (source.layout or "").endswith(_CAPACITY_AS_TARGET):
        return source
    warning = f"the capacity {brief(source.target)} is not used: PARTITION has no target"
    announce(place_of(path), [warning])
    layout = (source.layout or "").removesuffix(_CAPACITY_AS_TARGET)
    return Partition(source.weights, layout=layout, warnings=(*source.warnings, warning))


def _read(content: Content, target: object) -> Source:
    layout = None if content.options.format == "weights" else detect(content)
    source = _own_layout(layout, content)
    if source is None:
        return _from_items(layout, content, target)
    return _aimed(source, target)


def _aimed(source: Source, target: object) -> Source:
    if target is None:
        return source
    if not isinstance(source, Partition):
        raise InputError("--target does not apply: the file states its whole question")
    return SubsetSum(source.weights, target, layout=source.layout, warnings=source.warnings)


def _own_layout(layout: Layout | None, content: Content) -> Source | None:
    """The source, if the file is written as one and not as a knapsack instance."""
    options, name = content.options, layout.name if layout else None
    if name in ("json", "minizinc"):
        if name == "json":
            document, warnings = parse_json(content.text), unused_comments(content.opening)
        else:
            document, warnings = minizinc.assignments(content.text)
        if _holds_items(document) or options.size_column is not None:
            return None
        options.require_only(_TEXT_FLAGS, "a source with named parts")
        return source_from_json(document, "JSON" if name == "json" else "MiniZinc data", warnings)
    if options.format == "auto" and name != "xlsx" and is_dimacs(content.text):
        options.require_only(_TEXT_FLAGS, "a DIMACS formula")
        return read_dimacs(content.text)
    if options.format == "weights" or (options.format == "auto" and _is_list(name, content)):
        options.require_only(_LIST_FLAGS, "a list of weights")
        return read_weight_list(content.text, options)
    return None


def _holds_items(document: Any) -> bool:
    if isinstance(document, list):
        return any(isinstance(entry, dict) for entry in document)
    if not isinstance(document, dict) or "format" in document:
        return isinstance(document, dict) and document["format"] == "kuc-instance"
    if "weights" in document:
        is_bounded = capacity_key(document) is not None and "target" not in document
        return is_bounded or bool(document.keys() & {"quantities", "quantity", "counts"})
    return any(isinstance(part, list) for part in document.values()) and "clauses" not in document


def _is_list(name: str | None, content: Content) -> bool:
    options = content.options
    if options.columns or options.size_column or options.quantity_column or options.preamble:
        return False
    if name in ("plain", "kplib", "jooken"):
        return not counted.is_exact(content)
    if name == "fsu":  # without its values, NAME_w.txt is a list like any other
        return str(content.path).endswith("_w.txt") and not fsu.has_values(content)
    return name in (None, "sizes", "csv") and not is_table(content.text)


def _from_items(layout: Layout | None, content: Content, target: object) -> Source:
    options = content.options
    if layout and "value_column" in layout.flags and options.value_column is None:
        content = replace(content, options=replace(options, value_column="none"))
    items = read_as(layout, content)
    if "'target'" in (items.layout or "").lower().partition("; ignored ")[2]:
        raise InputError("a column of targets is not read; remove it and pass --target")
    rows = list(zip(items.names, items.exact_sizes))
    weights = [size for name, size in rows if name.lower() != "target"]
    targets = [size for name, size in rows if name.lower() == "target"]
    if len(targets) > 1:
        raise InputError("there is more than one target")
    if layout and layout.name == "json" and isinstance(whole := parse_json(content.text), dict):
        if "target" in whole:
            targets = [whole.pop("target")]
            items = instance_from_json(whole, "JSON", content.options)
    if targets and target is not None:
        raise InputError("--target does not apply: the file states its whole question")
    target = targets[0] if targets else target
    warnings = [*items.warnings, *_left_out(items, target)]
    if layout and layout.name == "plain" and options.format == "auto" and not options.preamble:
        warnings.append("it is read as the plain layout; --format weights takes every number")
    described = re.sub("; no value[^;]*", "", f"weights from {items.layout}")
    if target is None and items.exact_capacity is not None:
        target, described = items.exact_capacity, described + _CAPACITY_AS_TARGET
    if target is None:
        return Partition(weights, layout=described, warnings=warnings)
    return SubsetSum(weights, target, layout=described, warnings=warnings)


def _left_out(items: Instance, target: object) -> list[str]:
    warnings = ["the values are not used: the sizes are the weights"] * (not items.has_unit_density)
    if target is not None and items.exact_capacity is not None:
        with located("target"):
            if exact(target) != items.exact_capacity:
                capacity = brief(items.exact_capacity)
                warnings.append(f"the capacity {capacity} is not used: there is a target")
    if items.exact_alpha is not None:
        warnings.append(f"the file's alpha {brief(items.exact_alpha)} is not used")
    return warnings + ["the file's order is not used"] * (items.order is not None)


def source_from_json(
    document: Any, layout: str | None = None, warnings: Sequence[str] = ()
) -> Source:
    if isinstance(document, list):
        document = {"weights": document}
    stated = document.get("format") if isinstance(document, dict) else None
    if stated == "kuc-3sat":
        require_format(document, stated, ("variables", "clauses"))
        warnings = [*warnings, *unused_keys(document, ("variables", "clauses"))]
        clauses = require_list(document, "clauses")
        return ThreeSat(document.get("variables"), clauses, layout=layout, warnings=warnings)
    name = "kuc-partition" if stated == "kuc-partition" else "kuc-subset-sum"
    require_format(document, name, ("weights", "target"))
    weights = read_column(require_list(document, "weights"), "weight", lambda i: f"weight {i + 1}")
    if stated == "kuc-partition" or "target" not in document:
        warnings = [*warnings, *unused_keys(document, ("weights",))]
        return Partition(weights, layout=layout, warnings=warnings)
    warnings = [*warnings, *unused_keys(document, ("weights", "target"))]
    return SubsetSum(weights, document["target"], layout=layout, warnings=warnings)
