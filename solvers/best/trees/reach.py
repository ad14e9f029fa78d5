"""Does a decision tree reach alpha?

All that a policy learns is an interval for the capacity, and a narrower interval is never harder.
So each packed set has a *reach*: the first capacity that it cannot be extended to serve. The reach
of a set follows from those of its supersets, and a tree exists if the empty set's reach is endless.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from kuc_core.bar import Bar
from kuc_core.instance import Order
from kuc_core.numbers import INF, Ratio
from kuc_core.policies import Decision, Tree
from kuc_core.scaling import Scaled, Whole
from kuc_core.surd import Exact
from solvers.best.question import Blocking
from solvers.check import exhaustive
from solvers.knapsack.staircase import staircase
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget


@dataclass(frozen=True)
class _Stage:
    """Once `gate` is known to fit, packing `item` (or stopping) serves capacities below `reach`."""

    reach: Ratio
    gate: int | None
    item: int | None
    plan: "list[_Stage]"


class TreeSearch:
    def __init__(self, scaled: Scaled, probing: bool, guide: Order, budget: Budget) -> None:
        self.everything = self.scaled = scaled
        self.probing, self.guide, self.budget = probing, guide, budget
        self.step_sizes, self.step_values = optimum_steps(scaled, budget)
        self.bar = Bar(1)
        self.plans: dict[tuple[int, Exact | None], list[_Stage]] = {}
        self.consulted: set[Exact] = set()

    def decide(self, bar: Bar, capacities: Blocking | None = None) -> Tree | Blocking:
        self.scaled = self.everything if capacities is None else self.everything.only(capacities)
        self.bar, self.plans, self.consulted = bar, {}, set()
        plan = self._plan(0, 0, 0, self.scaled.low)
        if plan[-1].reach == INF:
            return Tree(self._tree(plan, 0, INF))
        # The same search, on only the capacities that it looked at, would fail in the same way.
        return frozenset(self.consulted)

    def _first_unserved(self, value: Exact, start: Exact) -> Ratio:
        step = bisect_left(
            self.step_values, True, key=lambda best: not self.bar.allows(best, value)
        )
        if step == len(self.step_values):
            return INF
        return self._possible(max(start, self.step_sizes[step]))

    def _possible(self, start: Exact) -> Ratio:
        capacity = self.scaled.next_capacity(start)
        if capacity is None:
            return INF
        self.consulted.add(capacity)
        return capacity

    def _unpacked(self, packed: int) -> Iterator[int]:
        seen = set()
        for item in self.guide:
            kind = (self.scaled.sizes[item], self.scaled.values[item])
            if not packed >> item & 1 and kind not in seen:
                seen.add(kind)
                yield item

    def _plan(self, packed: int, size: Exact, value: Exact, start: Exact) -> list[_Stage]:
        """Stages of increasing reach, for a capacity known to be at least `start`."""
        key = (packed, start if self.probing else None)
        if key not in self.plans:
            self.budget.check()
            self.budget.report(lambda: f"searching for a tree: {len(self.plans):,} states")
            build = self._probe_stages if self.probing else self._try_stages
            self.plans[key] = build(packed, size, value, start)
        return self.plans[key]

    def _after(
        self, item: int, packed: int, size: Exact, value: Exact, start: Exact
    ) -> list[_Stage]:
        size, value = size + self.scaled.sizes[item], value + self.scaled.values[item]
        return self._plan(packed | 1 << item, size, value, max(start, size))

    def _try_stages(self, packed: int, size: Exact, value: Exact, start: Exact) -> list[_Stage]:
        """An item may be tried once the capacities at which it misses are served."""
        stages = [_Stage(self._first_unserved(value, size), None, None, [])]
        untried = list(self._unpacked(packed))
        while stages[-1].reach != INF:
            reach = stages[0 if self.scaled.stops else -1].reach
            item = next((i for i in untried if size + self.scaled.sizes[i] <= reach), None)
            if item is None:
                break
            untried.remove(item)
            plan = self._after(item, packed, size, value, size)
            if plan[-1].reach > stages[-1].reach:
                stages.append(_Stage(plan[-1].reach, item, item, plan))
        return stages

    def _probe_stages(self, packed: int, size: Exact, value: Exact, start: Exact) -> list[_Stage]:
        """Serve as far as possible from `start`, then probe for the highest threshold within."""
        sizes, items = self.scaled.sizes, list(self._unpacked(packed))
        stages: list[_Stage] = []
        gate = None
        while True:
            possible = self._possible(start)
            assert not isinstance(possible, float)  # the search only goes where a capacity is
            start = possible
            stage = _Stage(self._first_unserved(value, start), gate, None, [])
            for item in items:
                if stage.reach != INF and size + sizes[item] <= start:
                    plan = self._after(item, packed, size, value, start)
                    if plan[-1].reach > stage.reach:
                        stage = _Stage(plan[-1].reach, gate, item, plan)
            stages.append(stage)
            gates = [i for i in items if start < size + sizes[i] <= stage.reach]
            if stage.reach == INF or not gates:
                return stages
            gate = max(gates, key=sizes.__getitem__)
            start = size + sizes[gate]

    def _tree(self, plan: list[_Stage], size: Exact, end: Ratio) -> Decision | None:
        """The tree for capacities below `end`."""
        self.budget.check()
        stage, sizes = next(s for s in plan if s.reach >= end), self.scaled.sizes
        onward = (
            None if stage.item is None else self._tree(stage.plan, size + sizes[stage.item], end)
        )
        missed = None if stage.gate is None else self._tree(plan, size, size + sizes[stage.gate])
        if stage.item is not None and stage.gate in (None, stage.item):
            return Decision(stage.item, onward, missed)
        action = None if stage.item is None else Decision(stage.item, onward)
        return action if stage.gate is None else Decision(stage.gate, action, missed, probe=True)


def optimum_steps(scaled: Scaled, budget: Budget) -> tuple[list[Exact], list[Exact]]:
    if isinstance(scaled, Whole):
        stairs = staircase(Stock.of(scaled.sizes, scaled.values), scaled.high, 2**62, budget)
        assert stairs is not None
        budget.reserve(80 * len(stairs[0]))
        return stairs[0].tolist(), stairs[1].tolist()
    table = exhaustive.optima(scaled, budget)
    return [row[0] for row in table], [row[1] for row in table]
