"""The intervals of capacity on which a policy packs the same items."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from kuc_core.arrays import Array, kind_for, running_total, scaled_down
from solvers.knapsack.stock import Stock, narrowed
from solvers.runtime.limits import Budget


@dataclass(frozen=True)
class Pieces:
    """The policy packs `value` at capacities `first` to `last`, where no packing beats `bound`."""

    first: Array
    last: Array
    value: Array
    bound: Array

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, keep: Array | slice | list[int]) -> "Pieces":
        return Pieces(self.first[keep], self.last[keep], self.value[keep], self.bound[keep])

    def suspects(self, alpha: Fraction) -> "Pieces":
        """The pieces on which the bound allows a ratio above alpha."""
        return self[self.bound > tolerated(self.value, alpha)]


def tolerated(values: Array, alpha: Fraction) -> Array:
    """The largest optimum that each packed value answers within alpha."""
    return scaled_down(values, alpha.numerator, alpha.denominator)


def joined(parts: Sequence[Pieces]) -> Pieces:
    if len(parts) == 1:
        return parts[0]
    columns = zip(*((p.first, p.last, p.value, p.bound) for p in parts))
    return Pieces(*map(np.concatenate, columns))


@dataclass(frozen=True)
class Line:
    """The items of an order that matter below the capacity `end`, in that order."""

    sizes: Array
    values: Array
    end: int
    stops: bool

    @staticmethod
    def below(sizes: Array, values: Array, end: int, stops: bool) -> "Line":
        keep = sizes < end
        if stops:
            keep = np.logical_and.accumulate(keep)
        kind = kind_for(max(int(sizes[keep].sum()), end))
        return Line(sizes[keep].astype(kind, copy=False), narrowed(values[keep]), end, stops)

    @cached_property
    def size_sums(self) -> Array:
        """Prefix sums, then a mark that no capacity reaches."""
        sums = running_total(self.sizes)
        return np.append(sums, np.array([sums[-1] + self.end], dtype=sums.dtype))

    @cached_property
    def value_sums(self) -> Array:
        return running_total(self.values)

    @cached_property
    def _minima(self) -> list[Array]:
        """Level k holds the least of the 2^k sizes from each position; zeros stand past the end."""
        levels = [np.append(self.sizes, np.zeros(2, dtype=self.sizes.dtype))]
        while (span := 1 << (len(levels) - 1)) * 2 <= len(self.sizes):
            level = np.zeros_like(levels[-1])
            np.minimum(levels[-1][:-span], levels[-1][span:], out=level[:-span])
            levels.append(level)
        return levels

    def next_fitting(self, positions: Array, widths: Array) -> Array:
        """The first position from each of `positions` whose size is below the width, or ≥ n."""
        for k in reversed(range(len(self._minima))):
            positions = positions + (self._minima[k][positions] >= widths) * (1 << k)
        return positions


def order_pieces(
    line: Line,
    stock: Stock,
    start: int,
    end: int,
    alpha: Fraction | None,
    most: int,
    budget: Budget,
) -> Pieces | None:
    """The pieces in [start, end) that the bound does not clear; None if over `most` get visited.

    A branch is an interval [base, stop) of capacities that have all packed the same items, of size
    `base`, before `position`. It splits by which of the following items is the first to be
    discarded. Value only grows, so a branch that is already good enough is dropped.
    """
    n, sums = len(line.sizes), line.size_sums
    base, stop = np.array([0], dtype=sums.dtype), np.array([end], dtype=sums.dtype)
    value, position = np.zeros(1, dtype=line.values.dtype), np.zeros(1, dtype=np.int64)
    finished: list[Pieces] = []
    most += n + 1
    while len(base):
        budget.check()
        origin = base - sums[position]
        lowest = np.maximum(sums.searchsorted(start - origin, "right") - 1, position)
        counts = sums.searchsorted(stop - origin) - lowest
        ends = counts.cumsum()
        most -= int(ends[-1])
        if most < 0:
            return None
        parent = np.repeat(np.arange(len(base)), counts)
        discarded = np.arange(ends[-1]) + (lowest + counts - ends)[parent]
        origin = origin[parent]
        base, stop = (
            origin + sums[discarded],
            np.minimum(stop[parent], origin + sums[discarded + 1]),
        )
        value = (value - line.value_sums[position])[parent] + line.value_sums[discarded]
        bound = stock.bound(stop - 1)
        if alpha is not None:
            keep = bound > tolerated(value, alpha)
            base, stop, value, bound, discarded = (
                column[keep] for column in (base, stop, value, bound, discarded)
            )
        position = discarded + n if line.stops else line.next_fitting(discarded + 1, stop - base)
        done = position >= n
        finished.append(
            Pieces(np.maximum(base[done], start), stop[done] - 1, value[done], bound[done])
        )
        base, stop, value, position = (column[~done] for column in (base, stop, value, position))
    pieces = joined(finished)
    return pieces[np.argsort(pieces.first, kind="stable")]


def point_pieces(line: Line, stock: Stock, capacities: Array, budget: Budget) -> Pieces:
    """One piece for each of some capacities, by simulating them side by side."""
    room = capacities.astype(line.sizes.dtype)
    value = np.zeros(len(room), dtype=line.values.dtype)
    for size, worth in zip(line.sizes.tolist(), line.values.tolist()):
        budget.check()
        fits = room >= size
        room[fits] -= size
        value[fits] += worth
        if line.stops:
            room[~fits] = 0
    return Pieces(capacities, capacities, value, stock.bound(capacities))
