"""Does a decision tree with a few queries reach alpha?

A query splits the interval of possible capacities at any subset sum, and packs nothing. So a reach
(see `reach`) now belongs to a packed set, a least capacity and a number of queries left. A narrower
interval is never harder, so the only query worth asking splits at the reach with one query less.
There the optimum rises, and an optimal packing is the set to ask about.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from kuc_core.bar import Bar
from kuc_core.instance import Order
from kuc_core.numbers import INF, Ratio, ratio
from kuc_core.policies import Decision, Node, Query, Tree, tree_pieces
from kuc_core.scaling import Scaled
from kuc_core.surd import Exact
from solvers.best.question import Blocking
from solvers.best.trees.reach import optimum_steps
from solvers.check.checking import ENGINES, choose_engine
from solvers.check.exhaustive import members
from solvers.runtime.limits import Budget

MOST_LISTED = 16  # items; all their sets are listed, to prune by


class _Stage(NamedTuple):
    """Capacities below `reach` are served by trying `item` and going on with `plan`.

    Without an item, a query splits at the previous stage's reach; the first stage stops instead.
    """

    reach: Ratio
    item: int | None
    plan: "Sequence[_Stage]"


class _Sets:
    """All sets of a few items, as bit masks."""

    def __init__(self, scaled: Scaled, budget: Budget) -> None:
        sizes: list[Exact] = [0]
        values: list[Exact] = [0]
        for size, value in zip(scaled.sizes, scaled.values):
            budget.check()
            sizes += [total + size for total in sizes]
            values += [total + value for total in values]
        self.steps: list[tuple[Exact, Exact, int]] = []  # where the optimum rises, to what, by what
        by_size, self._sizes, self._size_ranks = _ranked(sizes)
        budget.check()
        _, self._values, self._value_ranks = _ranked(values)
        for mask in by_size:
            if not self.steps or values[mask] > self.steps[-1][1]:
                if self.steps and self.steps[-1][0] == sizes[mask]:
                    self.steps.pop()
                self.steps.append((sizes[mask], values[mask], mask))
        # For each item, the masks that hold it, as the bits of one number.
        every = (1 << len(sizes)) - 1
        widths = (1 << item for item in range(len(scaled.sizes)))
        self._holding = [(w, every // ((1 << w) + 1) << w) for w in widths]
        self._known: dict[tuple[int, int], bytes] = {}

    def extensible(self, capacity: Exact, optimum: Exact, bar: Bar) -> bytes:
        """A bit for each set: whether it lies within one that fits and meets the bar."""
        key = (
            bisect_right(self._sizes, capacity),
            bisect_left(self._values, True, key=lambda value: bar.allows(optimum, value)),
        )
        if key not in self._known:
            serving = (self._size_ranks < key[0]) & (self._value_ranks >= key[1])
            found = int.from_bytes(np.packbits(serving, bitorder="little").tobytes(), "little")
            for width, holding in self._holding:
                found |= (found & holding) >> width
            self._known[key] = found.to_bytes(len(serving) // 8 + 1, "little")
        return self._known[key]


def _ranked(numbers: list[Exact]) -> tuple[list[int], list[Exact], np.ndarray]:
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    return order, [numbers[k] for k in order], np.argsort(order)


class QuerySearch:
    def __init__(self, scaled: Scaled, queries: int, guide: Order, budget: Budget) -> None:
        self.everything = self.scaled = scaled
        self.queries, self.budget = min(queries, len(guide)), budget  # n tell all 2^n sums apart
        self._sets = _Sets(scaled, budget) if len(guide) <= MOST_LISTED else None
        if self._sets is None:
            self.step_sizes, self.step_values = optimum_steps(scaled, budget)
        else:
            self.step_sizes = [size for size, _, _ in self._sets.steps]
            self.step_values = [value for _, value, _ in self._sets.steps]
        # (item, its bit, its bit with those of its earlier twins, size, value)
        self._items, twins = [], dict[tuple[Exact, Exact], int]()
        for item in guide:
            kind = scaled.sizes[item], scaled.values[item]
            twins[kind] = twins.get(kind, 0) | 1 << item
            self._items.append((item, 1 << item, twins[kind], *kind))
        self.bar = Bar(1)
        self.plans: dict[tuple[int, Exact, int], list[_Stage]] = {}
        self.consulted: set[Exact] = set()
        self._extensible: dict[Exact, bytes] = {}

    def decide(self, bar: Bar, capacities: Blocking | None = None) -> Tree | Blocking:
        self.scaled = self.everything if capacities is None else self.everything.only(capacities)
        self.bar, self.plans, self.consulted, self._extensible = bar, {}, set(), {}
        plan = self._plan(0, 0, 0, self.scaled.low, self.queries)
        if plan[-1].reach == INF:
            return Tree(self._tree(plan, 0, INF))
        # The same search, on only the capacities that it looked at, would fail in the same way.
        return frozenset(self.consulted)

    def optimum(self, capacity: Exact) -> Exact:
        return self.step_values[bisect_right(self.step_sizes, capacity) - 1]

    def _first_unserved(self, value: Exact, start: Exact) -> Ratio:
        bar, alpha = self.bar, self.bar.alpha
        if type(alpha) is Fraction and self.scaled.rational:  # the same, several times faster
            most = (alpha.numerator * value - bar.strict) // alpha.denominator  # type: ignore[operator]
            step = bisect_right(self.step_values, max(most, 0))
        else:
            step = bisect_left(self.step_values, True, key=lambda best: not bar.allows(best, value))
        if step == len(self.step_values):
            return INF
        if (capacity := self.scaled.next_capacity(max(start, self.step_sizes[step]))) is None:
            return INF
        self.consulted.add(capacity)
        return capacity

    def _plan(
        self, packed: int, size: Exact, value: Exact, start: Exact, left: int
    ) -> list[_Stage]:
        """Stages of increasing reach, from the capacity `start`. Those with fewer queries lead."""
        if (stages := self.plans.get((packed, start, left))) is not None:
            return stages
        if len(self.plans) % 64 == 0:
            self.budget.check()
            self.budget.report(lambda: f"searching for a tree: {len(self.plans):,} states")
        if left == 0:
            stages = [_Stage(self._first_unserved(value, start), None, ())]
        else:
            stages = list(self._plan(packed, size, value, start, left - 1))
            if not isinstance(split := stages[-1].reach, float):
                plan = self._plan(packed, size, value, split, left - 1)
                if plan[-1].reach > split:
                    stages.append(_Stage(plan[-1].reach, None, plan))
        # An item may be tried once the capacities at which it misses are served.
        untried, reach = self._items, stages[-1].reach
        while untried and not isinstance(reach, float):
            most, later = stages[0].reach if self.scaled.stops else reach, []
            hopeful = self._hopeful(reach)
            for at, entry in enumerate(untried):
                item, bit, twins, own_size, own_value = entry
                if twins & ~packed != bit:
                    continue
                load, grown = size + own_size, packed | bit
                if load > most:
                    later.append(entry)
                elif hopeful is None or hopeful[grown >> 3] >> (grown & 7) & 1:
                    plan = self._plan(grown, load, value + own_value, max(start, load), left)
                    if plan[-1].reach > reach:
                        stages.append(_Stage(plan[-1].reach, item, plan))
                        untried, reach = later + untried[at + 1 :], plan[-1].reach
                        break
            else:
                break
        self.plans[packed, start, left] = stages
        return stages

    def _hopeful(self, reach: Exact) -> bytes | None:
        """Only a set that can be extended to serve this capacity may reach past it."""
        if self._sets is not None and reach not in self._extensible:
            self._extensible[reach] = self._sets.extensible(reach, self.optimum(reach), self.bar)
        return self._extensible.get(reach)

    def _tree(self, plan: Sequence[_Stage], size: Exact, end: Ratio) -> Node | None:
        """The tree for capacities below `end`."""
        if (at := next(k for k, stage in enumerate(plan) if stage.reach >= end)) == 0:
            return None
        self.budget.check()
        _, item, onward = plan[at]
        if item is not None:
            load = size + self.scaled.sizes[item]
            return Decision(item, self._tree(onward, load, end), self._tree(plan, size, load))
        split = plan[at - 1].reach
        assert not isinstance(split, float)
        fits, misses = self._tree(onward, size, end), self._tree(plan, size, split)
        return Query(self._optimal_set(split), fits, misses)

    def _optimal_set(self, capacity: Exact) -> tuple[int, ...]:
        if self._sets is not None:
            return members(self._sets.steps[bisect_right(self.step_sizes, capacity) - 1][2])
        engine = ENGINES[choose_engine("auto", self.everything, ())]
        return tuple(sorted(engine.optimum(self.everything, capacity, self.budget)))


def best_factor(scaled: Scaled, queries: int, known: Ratio, budget: Budget) -> Ratio:
    """For a hunt, which wants only the number. Some tree has the factor `known`.

    The numbers must be whole, and the capacities a range.
    """
    whole = scaled.whole
    sizes, values = whole.sizes, whole.values
    largest_first = tuple(sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True))
    search, lower, upper = QuerySearch(whole, queries, largest_first, budget), Fraction(1), known
    is_halving = True
    while upper > 1:
        bar = Bar(upper, strict=True)
        if is_halving and not isinstance(upper, float):
            bar = Bar((lower + upper) * Fraction(1, 2))
        if isinstance(tree := search.decide(bar), Tree):
            pieces = tree_pieces(sizes, values, tree, whole.high + 1, whole.stops)
            upper = max(ratio(search.optimum(b - 1), v) for _, b, v in pieces if b > whole.low)
        elif bar.strict:
            break
        else:
            lower = Fraction(bar.alpha)  # type: ignore[arg-type]
        is_halving = isinstance(tree, Tree)
    return upper
