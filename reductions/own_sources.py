"""The instances of a user's own problem: run its functions, read and write them, and list them."""

import json
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from kuc_core.errors import InputError, quoted
from kuc_core.files.documents import parse_json, require_format
from kuc_core.numbers import exact
from kuc_core.user_code.loader import blame
from reductions.problem import Problem
from solvers.runtime.limits import Budget

_FORMAT = "kuc-source"
_MOST_LISTED = 10**6
_PER_CHUNK, _EXAMPLES = 16, 200
_DRAWS = 200  # attempts at a sample with the wanted answer


def ask(problem: Problem, function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        raise _failure(problem, function, arguments, error) from None


def listed(problem: Problem, function: Callable[..., Any], *arguments: object) -> Iterator[Any]:
    """The same for a function that yields, and so fails only later."""
    try:
        yield from function(*arguments)
    except (Exception, SystemExit) as error:
        raise _failure(problem, function, arguments, error) from None


def _failure(
    problem: Problem, function: object, arguments: Iterable[object], error: BaseException
) -> InputError:
    given = ", ".join(map(repr, arguments))
    return InputError(f"problem {problem.name} failed on {given}: {blame(error, function)}")


def flaw_of(problem: Problem, source: object, witness: object) -> str | None:
    answer = ask(problem, problem.check, source, witness)
    if not isinstance(answer, bool | np.bool_ | str) or answer == "":
        raise InputError(
            f"problem {problem.name}: check must give True, False or a sentence, "
            f"not {quoted(answer)}"
        )
    if isinstance(answer, str):
        return answer
    return None if answer else f"{witness!r} fails the problem's check"


def first_witness(problem: Problem, source: object, budget: Budget) -> Any:
    for candidate in listed(problem, problem.candidates, source):
        budget.check()
        candidate = tuple(candidate) if isinstance(candidate, Iterator) else candidate
        if flaw_of(problem, source, candidate) is None:
            if candidate is None:
                raise InputError(f"problem {problem.name}: a witness cannot be None")
            return candidate
    return None


def instances(problem: Problem, function: Callable[..., Any], *arguments: object) -> Iterator[Any]:
    for source in listed(problem, function, *arguments):
        if not isinstance(source, problem.instances):
            raise InputError(
                f"problem {problem.name}: {quoted(source)} is no {problem.instances.__name__}"
            )
        yield require_plain(problem, source)


def require_plain(problem: Problem, source: Any) -> Any:
    """Anything else would come back from JSON as another type, and might change the answer."""
    parts = [(each.name, getattr(source, each.name)) for each in fields(source)]
    while parts:
        name, part = parts.pop()
        if type(part) is tuple:
            parts += ((name, entry) for entry in part)
        elif part is not None and type(part) not in (int, bool, str):
            raise InputError(
                f"problem {problem.name}: the field {name} holds a {type(part).__name__}; "
                "an instance consists of whole numbers, text and tuples"
            )
    return source


def plain(thing: object) -> Any:
    """For JSON. What it has no form for becomes text."""
    return json.loads(json.dumps(thing, default=_encoded))


def _encoded(part: Any) -> object:
    if hasattr(part, "__dataclass_fields__"):
        return asdict(part)
    if isinstance(part, set | frozenset):
        return sorted(part, key=repr)
    return int(part) if isinstance(part, np.integer) else str(part)


def document(problem: Problem, source: object) -> dict[str, Any]:
    return {"format": _FORMAT, "version": 1, "problem": problem.name, "instance": plain(source)}


def from_text(problem: Problem, text: str) -> Any:
    """A document, or just the fields of an instance. Lists become tuples."""
    # Its own instances must be plain too, or its functions expect other types than are made here.
    list(islice(instances(problem, problem.small, 3, 3), _EXAMPLES))
    given = parse_json(text, whole=exact, inexact=float)  # a number must not pass for text
    if isinstance(given, dict) and given.get("format") == _FORMAT:
        stored = require_format(given, _FORMAT, ("problem", "instance"))
        if stored.get("problem") != problem.name:
            raise InputError(f"it is of {quoted(stored.get('problem'))}, not of {problem.name}")
        given = stored.get("instance", stored)
    try:
        source = problem.instances(**{key: _frozen(part) for key, part in given.items()})
    except Exception as error:
        names = ", ".join(vars(problem.instances)["__dataclass_fields__"])
        raise InputError(f"it must be a JSON object with the fields {names}: {error}") from None
    return require_plain(problem, source)


def _frozen(part: object) -> object:
    return tuple(map(_frozen, part)) if isinstance(part, list) else part


def simplicity(source: object) -> tuple[int, str]:
    return len(text := json.dumps(plain(source))), text


@dataclass(frozen=True)
class ListedSpace:
    """What `small` yields, or samples of it, in chunks."""

    problem: Problem
    max_items: int
    max_weight: int
    samples: int | None
    seed: int

    def __str__(self) -> str:
        what = f"{self.problem.name} with max-items {self.max_items}, max-weight {self.max_weight}"
        drawn = f"{self.samples:,} samples (seed {self.seed}) of" if self.samples else "all"
        return f"{drawn} small instances of {what}"

    @cached_property
    def _all(self) -> list[Any]:
        small = instances(self.problem, self.problem.small, self.max_items, self.max_weight)
        if len(found := list(islice(small, _MOST_LISTED + 1))) > _MOST_LISTED:
            raise InputError(f"there are over {_MOST_LISTED:,}: {self}; lower the bounds")
        return found

    def instances(self, budget: Budget) -> int:
        return self._count

    @property
    def _count(self) -> int:
        return (self.samples or len(self._all)) * bool(self._all)

    @property
    def chunks(self) -> int:
        return -(-self._count // _PER_CHUNK)

    def chunk(self, number: int, is_yes: Callable[[Any], bool], budget: Budget) -> Iterator[Any]:
        for index in range(number * _PER_CHUNK, min((number + 1) * _PER_CHUNK, self._count)):
            rng = random.Random(f"{self.seed}/{index}")
            draws = (rng.choice(self._all) for _ in range(_DRAWS if self.samples else 0))
            wanted = (source for source in draws if is_yes(source) != index % 2)
            yield next(wanted, self._all[index % len(self._all)])
