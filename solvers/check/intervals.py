"""The violating intervals that `--all` lists, in the user's own numbers."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field

from kuc_core.numbers import INF, Number, Ratio, both, show, to_sympy
from kuc_core.scaling import AnyScaled
from kuc_core.surd import Exact
from solvers.runtime.limits import Budget

_COPIES = 8  # of an interval's text while it is printed: lines, their join, its encoding


@dataclass(frozen=True, slots=True, repr=False)
class Interval:
    """Capacities from `start` up to `end`, which belongs to it only if `closed`."""

    exact_start: Ratio
    exact_end: Ratio
    closed: bool
    ends: tuple[str, str] = field(compare=False)
    text: str = field(compare=False)

    @staticmethod
    def of(start: Ratio, end: Ratio, closed: bool = False) -> "Interval":
        """The text is made here, so that a long list is printed within the limits that cut it."""
        text = f"[{both(start)}, {both(end)}{']' if closed else ')'}"
        return Interval(start, end, closed, (show(start), show(end)), text)

    @property
    def start(self) -> Number:
        return to_sympy(self.exact_start)

    @property
    def end(self) -> Number:
        return to_sympy(self.exact_end)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Interval(start={self.ends[0]}, end={self.ends[1]}, closed={self.closed})"


class Listing:
    """Takes an engine's violating intervals in increasing order, and joins those that touch."""

    def __init__(self, scaled: AnyScaled, budget: Budget) -> None:
        self.scaled, self.budget = scaled, budget
        self._done: list[Interval] = []
        self._open: tuple[Exact, Exact | None] | None = None
        self._characters = 0

    def add(self, start: Exact, end: Exact | None) -> None:
        if self._open is not None and self._open[1] == start and self.scaled.points is None:
            start = self._open[0]
        else:
            self._close()
        self._open = (start, end)
        self.budget.check()
        if len(self._done) % 1024 == 1023:
            self.budget.reserve(_COPIES * self._characters + 200 * len(self._done))

    def intervals(self) -> tuple[Interval, ...]:
        self._close()
        return tuple(self._done)

    def _close(self) -> None:
        if self._open is not None:
            for interval in _in_users_numbers(*self._open, self.scaled):
                self._done.append(interval)
                self._characters += len(interval.text)
        self._open = None


def _in_users_numbers(start: Exact, end: Exact | None, scaled: AnyScaled) -> Iterator[Interval]:
    scenario = scaled.scenario
    if (given := scenario.capacities) is not None:
        first = bisect_left(given, start, key=scaled.capacity_in)
        stop = len(given) if end is None else bisect_left(given, end, key=scaled.capacity_in)
        yield from (Interval.of(c, c, closed=True) for c in given[first:stop])
    elif end is not None and end <= scaled.high:
        yield Interval.of(scaled.capacity_out(start), end * scaled.unit)
    elif scenario.max_capacity is None:
        yield Interval.of(scaled.capacity_out(start), INF)
    else:
        yield Interval.of(scaled.capacity_out(start), scenario.max_capacity, closed=True)
