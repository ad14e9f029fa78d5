"""Clear an interval on which the order follows the optimum closely, however many pieces it has.

A tangent bounds the optimum by ρ·g·⌊C/g⌋ + surplus (`knapsack.bounds.grid_surplus`). Against it,
the *shortfall* ρ·g·⌊C/g⌋ − α·packed(C) is at most a sum along the order: a packed item adds
ρ·g·⌈size/g⌉ − α·value, and the room left at the end adds ρ·g·⌊room/g⌋. Once an item is discarded,
all that matters is that the room is below its size. So n subproblems give the highest shortfall.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from kuc_core.arrays import Array, indexable
from solvers.check.frontier.profile import OrderProfile, next_fitting
from solvers.knapsack.bounds import grid_surplus
from solvers.knapsack.optimum import Optimum
from solvers.runtime.limits import recursion_room

# Tangents are dear and often fail, so they live on credit, in steps along the order. Each interval
# that the search handles earns what it cost, and so they take at most about half of the time.
_EARNED_PER_INTERVAL = 12
_STEPS_PER_SUBPROBLEM = 8  # a guess beforehand; the true number is charged
_STEPS_PER_TRY = 60
_MOST_TABLES = 8


@dataclass(frozen=True)
class Tangent:
    """ρ = top/bottom, and g = grid."""

    top: int
    bottom: int
    grid: int


@dataclass
class _Shortfalls:
    """For one tangent and alpha. All numbers are multiplied by both of their denominators."""

    per_cell: int
    per_value: int
    grid: int
    covered: int = 0  # `after_discarding` has every item up to this size
    after_discarding: dict[int, int] = field(default_factory=dict)


class Tangents:
    def __init__(self, optimum: Optimum, profile: OrderProfile) -> None:
        self.optimum, self.profile, self.credit = optimum, profile, 0
        self._saving_for = 0  # what the table that was last put off would cost
        self._sizes, self._values, self._minima = (
            indexable(array, copy=False)
            for array in (profile.sizes, profile.values, profile.minima)
        )
        self._tables: dict[tuple[Tangent, Fraction], _Shortfalls] = {}

    def can_pay(self, last: int) -> bool:
        """Earn for one more interval, and say if that is enough for a try."""
        self.credit += _EARNED_PER_INTERVAL
        return self.credit >= _STEPS_PER_TRY + len(self.optimum.stock(last)) + self._saving_for

    def clearing(
        self, first: int, last: int, alpha: Fraction, strict: bool
    ) -> tuple[Tangent, int] | None:
        """A tangent, and the capacity up to which it keeps to (if `strict`, below) alpha.

        That may lie past `last`, as long as no further item fits.
        """
        stock, sizes = self.optimum.stock(last).up_to(last), self.profile.sizes
        top, bottom = stock.slope(stock.break_item((first + last) // 2))
        last = int(sizes[sizes > last].min(initial=self.optimum.scaled.high + 1)) - 1
        common, grids = math.gcd(top, bottom), dict.fromkeys((1, int(stock.sizes.min())))
        tangents = [Tangent(top // common, bottom // common, grid) for grid in grids]
        tables = [self._table(tangent, alpha) for tangent in tangents]
        missing = [self._missing(table, last) for table in tables]
        self._saving_for = _STEPS_PER_SUBPROBLEM * sum(map(len, missing))
        if self.credit < self._saving_for:
            return None
        self._saving_for = spent = 0
        best = (tangents[0], first - 1)
        for tangent, table, positions in zip(tangents, tables, missing):
            for k in positions[::-1].tolist():
                table.after_discarding[k] = self._highest(table, k + 1, self._sizes[k] - 1)
            table.covered, before = max(table.covered, last), self.credit
            surplus = grid_surplus(stock, tangent.top, tangent.bottom, tangent.grid)
            with recursion_room(len(self._sizes)):
                end = self._first_excess(
                    table, 0, first, last, -alpha.denominator * surplus - strict
                )
            best = (tangent, end - 1) if end - 1 > best[1] else best
            self.credit -= _STEPS_PER_TRY + len(stock) // 2
            spent += before - self.credit
            if end > last:
                self.credit += spent  # a success pays for its tries, though not for its tables
                break
        return best if best[1] >= first else None

    def _table(self, tangent: Tangent, alpha: Fraction) -> _Shortfalls:
        if (tangent, alpha) not in self._tables:
            if len(self._tables) == _MOST_TABLES:
                del self._tables[next(iter(self._tables))]
            per_cell = alpha.denominator * tangent.top * tangent.grid
            per_value = alpha.numerator * tangent.bottom
            self._tables[tangent, alpha] = _Shortfalls(per_cell, per_value, tangent.grid)
        return self._tables[tangent, alpha]

    def _missing(self, table: _Shortfalls, last: int) -> Array:
        """The positions of the items that fit `last` but have no subproblem yet."""
        sizes = self.profile.sizes
        return np.flatnonzero((sizes > table.covered) & (sizes <= last))

    def _gain(self, table: _Shortfalls, k: int) -> int:
        self.credit -= 1
        cells = -(-self._sizes[k] // table.grid)
        return table.per_cell * cells - table.per_value * self._values[k]

    def _highest(self, table: _Shortfalls, position: int, room: int) -> int:
        """The highest shortfall over rooms 0..room, from `position` on."""
        self.optimum.budget.check()
        gained, options = 0, []
        while (k := next_fitting(self._minima, position, room)) < len(self._sizes):
            options.append(gained + table.after_discarding[k])
            gained, room, position = gained + self._gain(table, k), room - self._sizes[k], k + 1
        return max([gained + table.per_cell * (room // table.grid), *options])

    def _first_excess(
        self, table: _Shortfalls, position: int, low: int, high: int, limit: int
    ) -> int:
        """The least room in low..high whose shortfall exceeds `limit`, or high + 1."""
        load = 0
        while (k := next_fitting(self._minima, position, high - load)) < len(self._sizes):
            size, position = self._sizes[k], k + 1
            if low < load + size and table.after_discarding[k] > limit:
                self.optimum.budget.check()
                room = self._first_excess(table, position, max(low - load, 0), size - 1, limit)
                if room < size:
                    return load + room
            load, limit = load + size, limit - self._gain(table, k)
        if limit < 0 or table.per_cell:
            room = 0 if limit < 0 else (limit // table.per_cell + 1) * table.grid
            return min(max(load + room, low), high + 1)
        return high + 1
