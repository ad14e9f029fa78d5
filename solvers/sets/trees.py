"""Does a decision tree meet a bar?

All that a tree learns is a range of levels, and a narrower range is never harder. So a packed set
and a first level have a *reach*: the first level that no tree serves from there. It grows in
stages. A move may be made once the levels at which it misses are served by the stages before it.
"""

from typing import NamedTuple

from kuc_core.bar import Bar
from kuc_core.masks import members
from kuc_core.policies import Decision, Node, Query, Tree
from kuc_core.scaling import Tabled
from kuc_core.surd import Exact
from solvers.runtime.limits import Budget, recursion_room
from solvers.sets.ladder import Ladder


class _Stage(NamedTuple):
    """Serves the levels below `reach`: by `move` from `split` on, and by earlier stages below."""

    reach: int
    split: int = 0
    move: Node | None = None  # without its branches; the first stage stops
    onward: "tuple[_Stage, ...]" = ()


class Reaches:
    """For one bar. A search that fails would fail in the same way on only the `blocking` levels."""

    def __init__(self, ladder: Ladder, bar: Bar, probing: bool = False) -> None:
        self.ladder, self.bar, self.probing = ladder, bar, probing
        self._plans: dict[tuple[int, int, int], tuple[_Stage, ...]] = {}
        self._tries = [(bit, Decision(item)) for item, bit in enumerate(ladder.bits)]

    @property
    def blocking(self) -> frozenset[Exact]:
        levels = {plan[0].reach for plan in self._plans.values()} - {self.ladder.top}
        return frozenset(self.ladder.capacities[level] for level in levels)

    def plan(self, packed: int, start: int, queries: int = 0) -> tuple[_Stage, ...]:
        """Stages of increasing reach."""
        if (stages := self._plans.get((packed, start, queries))) is None:
            self.ladder.budget.check()
            found = self._opening(packed, start, queries)
            self._extend(found, packed, start, queries)
            stages = self._plans[packed, start, queries] = tuple(found)
        return stages

    def _opening(self, packed: int, start: int, queries: int) -> list[_Stage]:
        """Do without a query. The only one worth asking splits where that ends."""
        ladder = self.ladder
        if queries == 0:
            return [_Stage(ladder.first_unserved(packed, start, self.bar))]
        stages = list(self.plan(packed, start, queries - 1))
        if start < (split := stages[-1].reach) < ladder.top:
            onward = self.plan(packed, split, queries - 1)
            if onward[-1].reach > split:  # the optimum rises there, so its set fits from there on
                query = Query(members(ladder.rivals[split]))
                stages.append(_Stage(onward[-1].reach, split, query, onward))
        return stages

    def _extend(self, stages: list[_Stage], packed: int, start: int, queries: int) -> None:
        """Try the items by their needs, since each stage only allows more of them."""
        ladder = self.ladder
        moves = sorted((ladder.needs[packed | bit], bit, move) for bit, move in self._tries)
        for need, bit, move in moves:
            reach = stages[-1].reach
            if reach == ladder.top or need > (stages[0].reach if ladder.stops else reach):
                break
            if packed & bit:
                continue
            options = [(move, self.plan(packed | bit, max(start, need), queries))]
            if self.probing and need > start:
                options.append((Decision(move.item, probe=True), self.plan(packed, need, queries)))
            for own, onward in options:
                if onward[-1].reach > stages[-1].reach:
                    stages.append(_Stage(onward[-1].reach, max(start, need), own, onward))

    def tree(self, plan: tuple[_Stage, ...], end: int) -> Node | None:
        """For the levels below `end`."""
        self.ladder.budget.check()
        _, split, move, onward = next(stage for stage in plan if stage.reach >= end)
        if move is None:
            return None
        fits, misses = self.tree(onward, end), self.tree(plan, split)
        if isinstance(move, Query):
            return Query(move.items, fits, misses)
        return Decision(move.item, fits, misses, move.probe)


class TreeSearch:
    def __init__(self, tabled: Tabled, probing: bool, queries: int, budget: Budget) -> None:
        self.tabled, self.probing, self.ladder = tabled, probing, Ladder(tabled, budget)
        self.queries = min(queries, len(tabled.sizes))  # n of them tell all 2^n sums apart

    def decide(
        self, bar: Bar, capacities: frozenset[Exact] | None = None
    ) -> Tree | frozenset[Exact]:
        ladder = self.ladder
        if capacities is not None:
            ladder = Ladder(self.tabled.only(capacities), ladder.budget)
        reaches = Reaches(ladder, bar, self.probing)
        with recursion_room(3 * len(ladder.bits) ** 2):
            plan = reaches.plan(0, 0, self.queries)
            if plan[-1].reach == ladder.top:
                return Tree(reaches.tree(plan, ladder.top))
        return reaches.blocking
