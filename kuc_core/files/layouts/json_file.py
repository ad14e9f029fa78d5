"""JSON: kuc's own instance file, or parallel arrays."""

from kuc_core.files.documents import instance_from_json, looks_like_json, parse_json
from kuc_core.files.layouts.content import Content
from kuc_core.files.unused import unused_comments
from kuc_core.instance import Instance


def matches(content: Content) -> bool:
    return looks_like_json(content.text)


def read(content: Content) -> Instance:
    instance = instance_from_json(parse_json(content.text), "JSON", content.options)
    return instance.remarked(warnings=unused_comments(content.opening))
