"""kuc's own JSON files: exact parsing, versions, and instances."""

import json
import re
from typing import Any

from kuc_core.caps import MAX_ITEMS, MAX_JSON_DEPTH
from kuc_core.errors import InputError, quoted, suggestion
from kuc_core.files.cells import read_column
from kuc_core.files.header import SYNONYMS
from kuc_core.instance import Instance

_ROLE_OF_KEY = {synonym: role for role, synonyms in SYNONYMS.items() for synonym in synonyms}
_COMMENTS = r"(?:\s*+(?:#|//).*\n)*+"
_STRING_OR_BRACKET = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]', re.DOTALL)


def looks_like_json(text: str) -> bool:
    return re.match(_COMMENTS + r'\s*(\{|\[\s*[\[\]{"0-9])', text) is not None


def parse_json(text: str) -> Any:
    """Parse JSON. Numbers other than short integers stay text, so that nothing is rounded."""
    text = re.sub("^" + _COMMENTS, lambda lines: "\n" * lines[0].count("\n"), text, count=1)
    try:
        document = json.loads(
            text,
            parse_float=str,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else digits,
            parse_constant=str,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        _require_shallow(text)
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: invalid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"the JSON nests more than {MAX_JSON_DEPTH} deep, the limit") from None
    if text.count("[") > MAX_JSON_DEPTH or '"fits"' in text or len(text) < 1_000_000:
        _require_shallow(text)
    return document


def _require_shallow(text: str) -> None:
    depth = 0
    for match in _STRING_OR_BRACKET.finditer(text):
        depth += (match[0] in "[{") - (match[0] in "]}")
        if depth > MAX_JSON_DEPTH:
            raise InputError(f"the JSON nests more than {MAX_JSON_DEPTH} deep, the limit")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {quoted(key)} occurs twice in one JSON object")
            seen.add(key)
    return document


def require_format(document: Any, name: str, keys: tuple[str, ...]) -> dict[str, Any]:
    """Check the format and version where stated, and catch misspelt keys."""
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object of format {name}")
    if document.get("format", name) != name:
        raise InputError(f"this is a {quoted(document['format'])} file, but {name!r} is needed")
    version = document.get("version", 1)
    if version not in (1, "1") or version is True:
        raise InputError(f"{name} version {quoted(version)} is unknown; this kuc reads version 1")
    for key in document:
        if key not in keys and (hint := suggestion(key, (k for k in keys if k not in document))):
            raise InputError(f"unknown key {quoted(key)}{hint}")
    return document


def require_list(document: dict[str, Any], key: str) -> list[Any]:
    found = document.get(key)
    if not isinstance(found, list):
        raise InputError(f'"{key}" must be a list' if key in document else f'"{key}" is missing')
    return found


def names_in(document: dict[str, Any], key: str) -> list[str]:
    """A list of item names. A file has no positions, so a bare 2 is the item named 2."""
    return [_name(entry, key) for entry in require_list(document, key)]


def _name(entry: object, place: str) -> str:
    if isinstance(entry, bool) or not isinstance(entry, str | int):
        raise InputError(f"{place}: {quoted(entry)} is not a name")
    return str(entry)


def instance_from_json(document: Any, layout: str | None = None) -> Instance:
    if isinstance(document, list):
        document = {"items": document}
    document = require_format(document, "kuc-instance", ("items", "order", "alpha", "capacity"))
    entries = require_list(document, "items")
    if len(entries) > MAX_ITEMS:
        raise InputError(f"there are more than {MAX_ITEMS:,} items, the limit")
    items = [_item(entry, number) for number, entry in enumerate(entries, 1)]
    valued = any("value" in item for item in items)
    for role in ("size", "value")[: 1 + valued]:
        if lacking := next((n for n, item in enumerate(items, 1) if role not in item), 0):
            raise InputError(f'item {lacking} has no "{role}"')
    sizes, values = (
        read_column([item[role] for item in items if role in item], role, lambda i: f"item {i + 1}")
        for role in ("size", "value")
    )
    return Instance(
        sizes,
        values if valued else None,
        [_name(item.get("name", n), f"item {n}") for n, item in enumerate(items, 1)],
        order=None if document.get("order") is None else names_in(document, "order"),
        alpha=document.get("alpha"),
        capacity=document.get("capacity"),
        layout=layout and layout + ("" if valued or not items else "; no values, so unit density"),
    )


def _item(entry: Any, number: int) -> dict[str, Any]:
    if not isinstance(entry, dict):
        if isinstance(entry, list):
            raise InputError(f'item {number} must be an object such as {{"size": 5, "value": 3}}')
        return {"size": entry}
    if entry.keys() <= SYNONYMS.keys():
        return entry
    item: dict[str, Any] = {}
    for key, content in entry.items():
        role = _ROLE_OF_KEY.get(key.strip().lower())
        if role in item and role != "name":
            raise InputError(f"item {number} has two keys that could be its {role}; keep one")
        if role is not None and (role not in item or key == role):
            item[role] = content
    unknown = [key for key in entry if key.strip().lower() not in _ROLE_OF_KEY]
    if unknown and "value" not in item:
        raise InputError(
            f'item {number} has no "value" but an unknown key {quoted(unknown[0])}; '
            "rename it, or remove it for unit density"
        )
    return item


def json_text(document: dict[str, Any]) -> str:
    """JSON with one line for each key, and for each object in a list."""

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value)

    lines = (f"  {json.dumps(key)}: {entry(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
