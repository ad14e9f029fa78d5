"""A supremum as a curve: one row for each number of items, and each value of some parameters."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from kuc.conjectures.goal import Goal, Statement
from kuc_core import syntax
from kuc_core.errors import InputError, located, quoted
from kuc_core.numbers import Number, NumberLike, both, computed, exact, show, to_sympy
from kuc_core.set_functions.classes import with_class
from kuc_core.set_instance import AnyInstance
from kuc_core.setting import Setting
from kuc_core.summary import Table
from kuc_core.surd import Exact

Vary: TypeAlias = Mapping[str, Iterable[NumberLike] | str] | str | Sequence[str]

_RESERVED = {"n", "phi", "inf", "and", "or", "not", "factor", "abs", "sqrt"}
_MOST_VARIATIONS = 1000


@dataclass(frozen=True)
class Row:
    """`instance` has the value `lower`. Both are None if no instance was found.

    Only `prove` gives an `upper` bound, and perhaps a `closed_form` that is proved to be one.
    """

    items: int
    parameters: Mapping[str, Number]
    status: str
    lower: Number | None = None
    instance: AnyInstance | None = None
    upper: Number | None = None
    closed_form: str | None = None

    def to_json(self, is_proof: bool) -> dict[str, Any]:
        lower, upper = (None if x is None else show(x) for x in (self.lower, self.upper))
        return {
            "items": self.items,
            "parameters": {name: show(value) for name, value in self.parameters.items()},
            "status": self.status,
            "lower": lower,
            **({"upper": upper, "closed_form": self.closed_form} if is_proof else {}),
            "instance": None if self.instance is None else self.instance.to_json(),
        }

    @property
    def label(self) -> str:
        return _in_words({"n": self.items, **self.parameters})


def _in_words(numbers: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {show(value)}" for name, value in numbers.items())


class Variation(NamedTuple):
    """The goal and the setting, with a number in place of each parameter."""

    parameters: dict[str, Number]
    goal: Goal
    setting: Setting
    curvature: str | None = None  # as it was written, if it has a parameter

    @property
    def label(self) -> str:
        return _in_words(self.parameters)

    def row(self, items: int, status: str, **found: Any) -> Row:
        return Row(items, self.parameters, status, **found)


def variations(
    goal: Goal, vary: Vary | None, setting: Setting, value_class: str | None, curvature: object
) -> list[Variation]:
    """`setting` is yet without its class."""
    if not vary:
        return [Variation({}, goal, with_class(setting, value_class, curvature))]
    if not goal.maximize:
        raise InputError("--vary applies to --maximize only")
    with located("--vary"):
        columns = _read(vary)
        _require_parameters(columns, goal, curvature)
    written = str(curvature).strip() if _words(curvature) & columns.keys() else None
    found: list[Variation] = []
    for values in product(*columns.values()):
        if len(found) == _MOST_VARIATIONS:
            raise InputError(f"--vary: there are over {_MOST_VARIATIONS:,} combinations, the limit")
        chosen = dict(zip(columns, values))
        statement, where = (
            _filled(goal.statement, chosen),
            goal.where and _filled(goal.where, chosen),
        )
        parameters = {name: to_sympy(value) for name, value in chosen.items()}
        own = with_class(setting, value_class, _filled(written, chosen) if written else curvature)
        filled = replace(goal, statement=statement, where=where)
        found.append(Variation(parameters, filled, own, written))
    return found


def _read(vary: Vary) -> dict[str, list[Exact]]:
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    elif isinstance(vary, str | Sequence):
        pairs = [_split(text) for text in ([vary] if isinstance(vary, str) else vary)]
    else:
        raise InputError(f"expected a dict from names to their values, not {quoted(vary)}")
    columns: dict[str, list[Exact]] = {}
    for name, given in pairs:
        if name in columns:
            raise InputError(f"{name} is given twice")
        listed = given.split(",") if isinstance(given, str) else given
        with located(str(name)):
            columns[name] = list(map(exact, listed if isinstance(listed, Iterable) else [listed]))
            if not columns[name] or len(set(columns[name])) < len(columns[name]):
                raise InputError("it needs at least one value, and each only once")
    return columns


def _split(text: object) -> tuple[str, str]:
    name, sign, values = str(text).partition("=")
    if not sign:
        raise InputError(f"write a parameter as in r=1,3/2,2, not {quoted(text)}")
    return name.strip(), values


def _words(*given: object) -> set[str]:
    texts = (text for text in given if isinstance(text, str))
    return {word for text in texts for word in re.findall(r"[^\W\d]\w*", text)}


def _require_parameters(names: Iterable[str], goal: Goal, curvature: object) -> None:
    words = _words(goal.statement, goal.where, curvature)
    taken = {*_RESERVED, *syntax.AGGREGATES, *syntax.COLUMNS}
    taken |= {quantity.name for quantity in goal.table.values()}
    for name in names:
        if name in taken or not re.fullmatch(r"[A-Za-z_][A-Za-z_0-9]*", str(name)):
            raise InputError(f"{quoted(name)} cannot be the name of a parameter")
        if name not in words:
            raise InputError(f"{name} is given, but does not occur in --where or --curvature")


def _filled(statement: Statement, chosen: Mapping[str, Exact]) -> Statement:
    if not isinstance(statement, str):
        return statement
    with located(quoted(statement)):
        return syntax.rewritten(
            statement, lambda x: show(chosen[x.text]) if x.text in chosen else None
        )


def highest(rows: Sequence[Row]) -> int:
    """The place of the first row with the largest `lower`."""
    found = {k: computed(row.lower) for k, row in enumerate(rows) if row.lower is not None}
    return max(found, key=found.__getitem__, default=0)


def as_table(rows: Sequence[Row], is_proof: bool) -> Table:
    def cells(row: Row) -> list[str]:
        place = [str(row.items), *map(show, row.parameters.values())]
        missing = "unknown" if row.status == "unknown" else "no instance"
        lower = missing if row.lower is None else both(row.lower)
        upper = "" if row.upper is None else row.closed_form or both(row.upper)
        return [*place, lower, *[upper] * is_proof]

    header = ["items", *rows[0].parameters, "at least", *["at most"] * is_proof]
    return Table(header, list(map(cells, rows)))
