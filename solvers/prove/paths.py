"""Run an algorithm on symbolic items once for every way that its comparisons can come out.

A way is dropped only if the facts of one degree contradict each other, so some paths that are
followed may hold no instance; none that holds one is missed.
"""

import dis
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from types import CodeType, FrameType
from typing import Any, NamedTuple, NoReturn, TypeAlias

from kuc_core.errors import InputError, UnsupportedError
from kuc_core.instance import Instance, Order
from solvers.prove.polynomials import Contradiction, Fact, Setting, degrees
from solvers.prove.simplex import contradiction_in
from solvers.prove.steps import Empty, Fork, Step
from solvers.prove.symbolic import SymbolicInstance, place_in
from solvers.runtime.limits import Budget, recursion_room

Groups: TypeAlias = dict[frozenset[tuple[int, int]], frozenset[Fact]]  # facts by their degrees

_MOST_QUESTIONS = 300  # sorting a few items takes tens; a loop that doubles a number never ends
_CHANCE = {"random", "_random", "secrets", "uuid", "time", "datetime", "urandom", "default_rng"}


@dataclass(frozen=True)
class Algorithm:
    """A user's function is `watched` for calls of chance and of the clock."""

    function: Callable[[Any], Any]
    watched: bool = True

    @property
    def file(self) -> str:
        function = getattr(self.function, "func", self.function)
        code = getattr(function, "__code__", None) or getattr(
            type(function).__call__, "__code__", None
        )
        return code.co_filename if code else repr(function)


class Question(NamedTuple):
    """`other` refutes the opposite answer, if that is impossible."""

    fact: Fact
    answer: bool
    other: Contradiction | None


class _StopError(BaseException):
    """Not an Exception, so that the algorithm's own handlers let it through."""


class Run:
    """Answers as in `earlier`, and from there on yes where it can, or as `judge` says."""

    def __init__(
        self,
        algorithm: Algorithm,
        setting: Setting,
        earlier: Sequence[Question] = (),
        judge: Callable[[Fact], bool] | None = None,
    ) -> None:
        self.algorithm, self._earlier, self._judge = algorithm, earlier, judge
        self.questions: list[Question] = []
        self.groups: Groups = {}
        self._answers: dict[Fact, bool] = {}
        self._refusal: str | None = None
        self.order = self._order(setting)

    def _order(self, setting: Setting) -> Order:
        try:
            with self._watching():
                result = self.algorithm.function(SymbolicInstance.of(setting, self))
                result = list(result) if isinstance(result, Iterator) else result
        except _StopError:
            pass
        except (Exception, SystemExit) as error:
            place = place_in(self.algorithm.file, traceback.extract_tb(error.__traceback__))
            text = next((x for x in error.args if isinstance(x, str)), "")
            cause = f"{type(error).__name__}: {text}"
            self._refusal = self._refusal or f"{place}: on symbolic items it raises {cause}"
        if self._refusal is None and len(self.questions) < len(self._earlier):
            self._refusal = f"{self.algorithm.file}: the algorithm is not deterministic"
        if self._refusal is not None:  # even if the algorithm caught the exception
            raise UnsupportedError(f"{self._refusal}. So there is no proof; `kuc hunt` can test it")
        try:
            return _blank(setting.n).read_order(result)
        except (InputError, _StopError) as error:
            raise InputError(
                f"{self.algorithm.file}: the algorithm gave no order: {error}"
            ) from None

    def holds(self, fact: Fact) -> bool:
        if (answer := self._answers.get(fact)) is not None:
            return answer
        asked, key = len(self.questions), degrees(fact)
        group = self.groups.get(key, frozenset())
        if asked < len(self._earlier):
            question = self._earlier[asked]
            if question.fact != fact:
                self.refuse("an algorithm that is not deterministic")
        elif asked == _MOST_QUESTIONS:
            self.refuse(f"over {_MOST_QUESTIONS} comparisons on one path, as in an endless loop")
        elif self._judge is not None:
            question = Question(fact, self._judge(fact), None)
        elif against := contradiction_in(group | {fact}):
            question = Question(fact, False, against)
        else:
            question = Question(fact, True, contradiction_in(group | {fact.denied}))
        self.questions.append(question)
        if question.other is None:
            self.groups[key] = group | {fact if question.answer else fact.denied}
        self._answers[fact] = question.answer
        return question.answer

    def refuse(self, what: str, place: str | None = None) -> NoReturn:
        if self.algorithm.watched:
            sys.setprofile(None)
        place = place or place_in(self.algorithm.file, traceback.extract_stack())
        self._refusal = self._refusal or f"{place}: kuc prove cannot follow {what}"
        raise _StopError

    @contextmanager
    def _watching(self) -> Iterator[None]:
        def watch(frame: FrameType, event: str, called: Any) -> None:
            if event == "c_call":
                owner = getattr(called, "__module__", None) or type(called.__self__).__module__
                if owner in _CHANCE or called.__name__ in ("urandom", "getpid"):
                    self.refuse("randomness, or the clock")
            elif event == "call" and (line := _line_with_chance(frame.f_code, self.algorithm.file)):
                self.refuse("randomness, or the clock", f"{frame.f_code.co_filename}, line {line}")

        before = sys.getprofile()
        if self.algorithm.watched:
            sys.setprofile(watch)
        try:
            yield
        finally:
            if self.algorithm.watched:
                sys.setprofile(before)


@cache
def _line_with_chance(code: CodeType, path: str) -> int | None:
    """NumPy's generators are compiled, and no call of them is reported. So look for their names."""
    if code.co_filename != path:
        return None
    names = _CHANCE - {"time"} | {"shuffle", "permutation", "integers", "randint", "rand"}
    used = (step for step in dis.get_instructions(code) if step.opcode in dis.hasname)
    return next((s.positions.lineno for s in used if s.argval in names and s.positions), None)


@cache
def _blank(n: int) -> Instance:
    return Instance([1] * n)


def explore(
    algorithm: Algorithm,
    setting: Setting,
    start: Sequence[Question],
    at_end: Callable[[Run, int], Step],
    budget: Budget,
    most_forks: int = _MOST_QUESTIONS,
) -> Step:
    """The tree of all paths that begin with `start`, down to `most_forks` real choices.

    `at_end` gets a run, and how many of its questions lead to that leaf.
    """

    def below(run: Run, depth: int, forks: int) -> Step:
        if depth == len(run.questions) or forks == most_forks:
            budget.check()
            return at_end(run, depth)
        fact, answer, other = run.questions[depth]
        taken = below(run, depth + 1, forks + (other is None))
        if other is None:
            turned = Run(algorithm, setting, [*run.questions[:depth], Question(fact, False, None)])
            return Fork(fact, taken, below(turned, depth + 1, forks + 1))
        return Fork(fact, taken, Empty(other)) if answer else Fork(fact, Empty(other), taken)

    with recursion_room(_MOST_QUESTIONS + 10):
        return below(Run(algorithm, setting, start), len(start), 0)
