"""Prepare the API reference. Decorators add to signatures and docstrings, so kuc is imported."""

import inspect
import re

import griffe

import kuc

_EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)
_ATTRIBUTE = re.compile(r"^ {4}(\w+): ", re.MULTILINE)
_LIMITS = re.compile(r"The search ends at `time_limit`.*\n.*")  # which the page says once
_PUBLIC = {
    f"{thing.__module__}.{thing.__qualname__}": thing
    for thing in (getattr(kuc, name) for name in kuc.__all__)
}


def _parameters(thing):
    for parameter in inspect.signature(thing).parameters.values():
        default = None if parameter.default is parameter.empty else repr(parameter.default)
        default = default and default.replace(repr(kuc.Scenario()), "Scenario()")
        kind = griffe.ParameterKind[parameter.kind.name.lower()]
        yield griffe.Parameter(parameter.name, kind=kind, default=default)


def _markdown(docstring):
    docstring = _LIMITS.sub("", docstring).replace("Attributes:\n", "")
    docstring = _ATTRIBUTE.sub(r"- `\1`: ", docstring)
    return _EXAMPLE.sub(r"\n```pycon\n\g<0>\n```", docstring)


class AsImported(griffe.Extension):
    def on_function_instance(self, *, func, **_):
        if thing := _PUBLIC.get(func.path):
            func.docstring.value = _markdown(inspect.getdoc(thing))
            func.parameters = griffe.Parameters(*_parameters(thing))

    def on_class(self, *, cls, **_):
        if cls.path not in _PUBLIC:
            return
        if ">>>" not in cls.docstring.value:  # a result, which users do not make themselves
            cls.members.pop("__init__", None)
            cls.bases = []
        cls.docstring.value = _markdown(cls.docstring.value)
