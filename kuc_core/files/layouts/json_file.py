"""JSON: kuc's own instance file, or parallel arrays."""

from kuc_core.files.documents import instance_from_json, json_in, looks_like_json
from kuc_core.files.layouts.content import Content
from kuc_core.instance import Instance


def matches(content: Content) -> bool:
    return looks_like_json(content.text)


def read(content: Content) -> Instance:
    document, warnings = json_in(content.text)
    return instance_from_json(document, "JSON", content.options).remarked(warnings=warnings)
