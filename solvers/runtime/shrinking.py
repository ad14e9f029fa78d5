"""Make a failing case as simple as it will go."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from solvers.runtime.limits import Budget, Stop

Case = TypeVar("Case")

_OVERTIME = 1  # seconds


def overtime(budget: Budget) -> Budget:
    """What is left of `budget`, but at least a moment: a find is rechecked even at the limit."""
    seconds = None if budget.time_limit is None else budget.share(at_least=_OVERTIME)
    return Budget(seconds, budget.memory_limit)


def shrink(
    case: Case,
    fails: Callable[[Case], bool],
    simpler: Callable[[Case], Iterable[Case]],
    key: Callable[[Case], Any],
    budget: Budget,
) -> Case:
    """Move to a failing candidate with a smaller key until there is none, or a limit is reached."""
    tried = {case}
    with Stop():
        while True:
            for candidate in simpler(case):
                budget.check()
                if candidate not in tried and key(candidate) < key(case):
                    tried.add(candidate)
                    if fails(candidate):
                        case = candidate
                        break
            else:
                break
    return case


def smaller_numbers(number: int, least: int) -> Iterator[int]:
    """Candidates from `least` up to just below `number`, the boldest first.

    >>> list(smaller_numbers(20, 1))
    [1, 2, 3, 4, 11, 16, 18, 19]
    >>> list(smaller_numbers(0, 1))
    []
    """
    yield from range(least, min(least + 4, number))
    step = (number - least) // 2
    while step > 0:
        yield number - step
        step //= 2
