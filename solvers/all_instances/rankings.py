"""To the best policy, sizes matter only by the ranking of their subset sums. List the rankings.

Items are numbered by size. Ties can be left out: if the sizes are moved a little, each old capacity
has a new one at which the same sets fit, so no policy gets better. With unit density the values
move too, which keeps a ratio above alpha but may lose one equal to it. Only then do ties count.
"""

from functools import cache
from typing import NamedTuple

from kuc_core.errors import InternalError
from kuc_core.surd import Exact
from solvers.all_instances.polynomials import Fact, holds_at, larger
from solvers.all_instances.simplex import System
from solvers.all_instances.steps import Compared, Empty, Pending, Step
from solvers.runtime.limits import Budget, recursion_room


class Ranking(NamedTuple):
    """`sizes` have it, and `facts` define it."""

    sizes: tuple[Exact, ...]
    facts: tuple[Fact, ...]


@cache
def pairs(n: int) -> list[tuple[int, int]]:
    """Disjoint, non-empty sets of items, in the checker's order."""
    return [(a, b) for b in range(1, 2**n) for a in range(1, b) if not a & b]


def _outcomes(a: int, b: int, ties: bool) -> list[list[Fact]]:
    return [[larger(b, a)], [larger(a, b)], *[[larger(a, b).denied, larger(b, a).denied]] * ties]


def rankings(n: int, ties: bool, budget: Budget) -> tuple[list[Ranking], Step]:
    """All of them, and the proof that there are no others."""
    found: list[Ranking] = []

    def compare(system: System, facts: tuple[Fact, ...], path: tuple[list[Fact], ...]) -> Step:
        budget.check()
        if contradiction := system.contradiction():
            return Empty(contradiction)
        if len(path) == len(pairs(n)):
            budget.report(lambda: f"listing the rankings of {n} sizes: {len(found):,}")
            found.append(Ranking(_sizes_with(system, path, n), facts))
            return Pending(len(found) - 1)
        steps = []
        for outcome in _outcomes(*pairs(n)[len(path)], ties):
            # A fact may be left out only if it follows; being the sole outcome is less, at a tie.
            new = [fact for fact in outcome if not system.given([fact.denied]).contradiction()]
            steps.append(compare(system.given(new), (*facts, *new), (*path, outcome)))
        return Compared(tuple(steps))

    ascending = tuple(larger(1 << k, 2 << k).denied for k in range(n - 1))
    with recursion_room(3 * len(pairs(n))):
        return found, compare(System().given(ascending), ascending, ())


def _sizes_with(system: System, path: tuple[list[Fact], ...], n: int) -> tuple[Exact, ...]:
    sizes = tuple(system.point().get((2 * k,), 1) for k in range(n))
    unknowns = [x for size in sizes for x in (size, 1)]
    if not all(holds_at(fact, unknowns) for outcome in path for fact in outcome):
        raise InternalError(f"the sizes {sizes} do not have their ranking")
    return sizes
