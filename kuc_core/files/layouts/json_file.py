"""JSON: kuc's own instance file, or parallel arrays."""

from kuc_core.files.documents import json_in, looks_like_json
from kuc_core.files.layouts.content import Content
from kuc_core.files.set_files import any_instance_from_json
from kuc_core.set_instance import AnyInstance


def matches(content: Content) -> bool:
    return looks_like_json(content.text)


def read(content: Content) -> AnyInstance:
    document, warnings = json_in(content.text)
    return any_instance_from_json(document, "JSON", content.options).remarked(warnings=warnings)
