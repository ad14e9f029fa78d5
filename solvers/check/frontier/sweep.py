"""Walk up the capacities in growing windows, and hand out the pieces that bounds do not clear."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from kuc_core.arrays import Array, kind_for, running_total, summable
from kuc_core.instance import Order
from kuc_core.numbers import decimal
from kuc_core.policies import Policy, Tree, tree_pieces
from kuc_core.scaling import Whole
from solvers.check.frontier import waste
from solvers.check.frontier.pieces import (
    Line,
    Pieces,
    joined,
    order_pieces,
    point_pieces,
    tolerated,
)
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_VISITS = 2**15  # pieces visited before a window is tried by tangent, then halved
_BATCH = 2**21  # suspects held at once; an eighth of that in Python integers


@dataclass
class Sweep:
    """`alpha` is the ratio to beat. The consumer may raise it between batches."""

    scaled: Whole
    policy: Policy
    alpha: Fraction
    budget: Budget

    def batches(self) -> Iterator[tuple[Stock, Pieces]]:
        """Suspect pieces in increasing order, with the items that fit there."""
        everything = Stock.of(self.scaled)
        if isinstance(self.policy, Tree):
            yield everything, listed_tree(self.scaled, self.policy, everything).suspects(self.alpha)
            return
        sizes, values = in_order(self.scaled, self.policy)
        ascending = np.sort(sizes)
        smaller_total = running_total(ascending)
        prefixes = Prefixes.of(sizes, values, everything)
        start = self.scaled.next_capacity(int(everything.sizes.min()) if len(everything) else 1)
        while start is not None and (start := prefixes.next_suspect(start, self.alpha)) is not None:
            self.budget.report(partial(self._progress, start))
            smaller = int(ascending.searchsorted(start, "right"))
            end = max(2 * start, min(8 * start, 4096), 64)
            if smaller < len(sizes) and smaller_total[smaller] <= start:
                end = max(end, int(ascending[smaller]))  # nothing changes before the next item fits
            end = min(end, self.scaled.high + 1)
            if start < end:
                line = Line.below(sizes, values, end, self.scaled.stops)
                yield from self._window(line, everything.up_to(end - 1), start)
            start = self.scaled.next_capacity(max(start, end))

    def _progress(self, capacity: int) -> str:
        return f"capacities below {decimal(capacity * self.scaled.unit)} are settled"

    def _window(self, line: Line, stock: Stock, start: int) -> Iterator[tuple[Stock, Pieces]]:
        if (points := self.scaled.points) is not None:
            inside = points[bisect_left(points, start) : bisect_left(points, line.end)]
            capacities = np.array(inside, dtype=line.sizes.dtype)
            yield stock, point_pieces(line, stock, capacities, self.budget).suspects(self.alpha)
            return
        room = _BATCH // 8 if line.sizes.dtype == object else _BATCH
        ranges, held, count = [(start, line.end)], [], 0
        while ranges:
            low, high = ranges.pop()
            most = _VISITS + 2 * len(line.sizes)
            pieces = order_pieces(line, stock, low, high, self.alpha, most, self.budget)
            if pieces is not None:
                held.append(pieces)
                count += len(pieces)
                self.budget.reserve(200 * count)
            elif not self._is_cleared(line, stock, low, high):
                middle = (low + high) // 2
                ranges += [(middle, high), (low, middle)]
            if count and (count > room or not ranges):
                yield stock, joined(held)
                held, count = [], 0

    def _is_cleared(self, line: Line, stock: Stock, low: int, high: int) -> bool:
        # With many items, a tangent costs more than visiting a short range does.
        n = len(line.sizes)
        if line.stops or (n > waste.FEW_ITEMS and high - low < 8 * n):
            return False
        return waste.is_cleared(line, stock, low, high, self.alpha, self.budget)


@dataclass
class Prefixes:
    """Between two prefix sums of the order, at least that prefix is packed."""

    starts: Array
    values: Array
    bounds: Array
    alpha: Fraction | None = None
    suspects: Array | None = None

    @staticmethod
    def of(sizes: Array, values: Array, stock: Stock) -> "Prefixes":
        starts = running_total(sizes)
        return Prefixes(starts, running_total(values)[:-1], stock.bound(starts[1:] - 1))

    def next_suspect(self, start: int, alpha: Fraction) -> int | None:
        """The least capacity ≥ start at which the prefix alone may not be enough."""
        if self.suspects is None or alpha != self.alpha:
            self.alpha = alpha
            self.suspects = np.flatnonzero(self.bounds > tolerated(self.values, alpha))
        index = self.suspects.searchsorted(self.starts.searchsorted(start, "right") - 1)
        if index == len(self.suspects):
            return None
        return max(start, int(self.starts[self.suspects[index]]))


def in_order(scaled: Whole, order: Order) -> tuple[Array, Array]:
    positions = np.array(order, dtype=np.int64)
    return summable(scaled.sizes)[positions], summable(scaled.values)[positions]


def listed_tree(scaled: Whole, tree: Tree, stock: Stock) -> Pieces:
    rows = []
    leaves = tree_pieces(scaled.sizes, scaled.values, tree, scaled.high + 1, scaled.stops)
    for start, stop, value in leaves:
        if (points := scaled.points) is not None:
            inside = points[bisect_left(points, start) : bisect_left(points, stop)]
            rows += [(point, point, value) for point in inside]
        elif stop > scaled.low:
            rows.append((max(start, scaled.low), stop - 1, value))
    first, last, packed = zip(*rows)
    kind = kind_for(scaled.total_size)
    lasts = np.array(last, dtype=kind)
    packed_values = np.array(packed, dtype=kind_for(scaled.total_value))
    return Pieces(np.array(first, dtype=kind), lasts, packed_values, stock.bound(lasts))
