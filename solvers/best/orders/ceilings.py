"""Can a set of items be worth so much within a given room?"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from kuc_core.arrays import indexable
from solvers.knapsack.solve import Knapsack
from solvers.knapsack.staircase import table
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_WIDEST_TABLE = 2**16
_CACHE_CELLS = 2**23
_STATES_PER_QUESTION = 2**17  # past this, branching is the better way to find out


class Ceiling(Protocol):
    def short_of(self, room: int, need: int) -> int | None:
        """A bound below `need` on what fits the room. None proves nothing."""


class _Table:
    def __init__(self, cells: Sequence[int]) -> None:
        self.cells = cells

    def short_of(self, room: int, need: int) -> int | None:
        return best if (best := self.cells[room]) < need else None


class _Problems:
    """One knapsack problem for each question that the earlier answers leave open."""

    def __init__(self, stock: Stock, budget: Budget) -> None:
        self.stock, self.budget = stock, budget
        self.known: dict[int, tuple[int, int]] = {}  # room -> a need taken as met, and a bound

    def short_of(self, room: int, need: int) -> int | None:
        met, upper = self.known.get(room, (0, self.stock.total_value))
        if met < need <= upper:
            problem = Knapsack(self.stock, room, need, self.budget, enough=need)
            upper = min(upper, problem.solve(_STATES_PER_QUESTION).upper)
            self.known[room] = met if upper < need else max(need, problem.value), upper
        return upper if upper < need else None


class Ceilings:
    """Sets of items are bit masks. Results are cached, within a fixed amount of memory."""

    def __init__(self, sizes: Sequence[int], values: Sequence[int], budget: Budget) -> None:
        self.stock, self.count, self.budget = Stock.of(sizes, values), len(sizes), budget
        self.ceilings: dict[int, tuple[int, Ceiling]] = {}
        self.cells = 0

    def of(self, mask: int, top: int) -> Ceiling:
        """Valid for rooms up to `top`."""
        if mask not in self.ceilings or self.ceilings[mask][0] < top:
            if self.cells > _CACHE_CELLS:
                self.ceilings, self.cells = {}, 0
            packed = np.frombuffer(mask.to_bytes(self.count // 8 + 1, "little"), dtype=np.uint8)
            is_inside = np.unpackbits(packed, bitorder="little").view(bool)
            stock = self.stock.where(is_inside[self.stock.ids])
            if top <= _WIDEST_TABLE and stock.values.dtype != object:
                self.ceilings[mask] = top, _Table(indexable(table(stock, top, self.budget)))
                self.cells += top + 100
            else:
                self.ceilings[mask] = max(top, stock.total_size), _Problems(stock, self.budget)
                self.cells += 20 * len(stock) + 500
        return self.ceilings[mask][1]
