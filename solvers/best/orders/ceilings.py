"""Upper bounds on what a set of items can be worth within a given room."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from kuc_core.arrays import SAFE, summable
from solvers.knapsack.staircase import Staircase, staircase
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_WIDEST_TABLE = 2**16
_HALF_STEPS = 2**16
_CACHE_CELLS = 2**23


class Ceiling(Protocol):
    def __getitem__(self, room: int, /) -> int: ...


class _Halves:
    """Two staircases, combined on demand. Exact up to about 32 items, and an upper bound beyond."""

    def __init__(self, left: Staircase, right: Staircase) -> None:
        self.left, self.right = sorted((left, right), key=lambda stairs: len(stairs.sizes))
        self.known: dict[int, int] = {}

    def __getitem__(self, room: int) -> int:
        if room not in self.known:
            fitting = self.left.sizes <= room
            sizes = self.left.sizes[fitting].astype(
                object if room >= SAFE else np.int64, copy=False
            )
            self.known[room] = int((self.left.values[fitting] + self.right.at(room - sizes)).max())
        return self.known[room]


class Ceilings:
    """Sets of items are bit masks. Results are cached, within a fixed amount of memory."""

    def __init__(self, sizes: Sequence[int], values: Sequence[int], budget: Budget) -> None:
        self.sizes, self.values, self.budget = sizes, values, budget
        self.stock = Stock.of_items(summable(sizes), summable(values))
        self.every_other = sum(1 << i for i in range(0, len(sizes), 2))
        self.ceilings: dict[int, tuple[int, Ceiling]] = {}
        self.halves: dict[int, tuple[int, Staircase]] = {}
        self.cells = 0

    def of(self, mask: int, top: int) -> Ceiling:
        """Valid for rooms up to `top`."""
        if mask not in self.ceilings or self.ceilings[mask][0] < top:
            if self.cells > _CACHE_CELLS:
                self.ceilings, self.halves, self.cells = {}, {}, 0
            ceiling: Ceiling
            if top <= _WIDEST_TABLE and self.stock.values.dtype != object:
                ceiling = self._table(mask, top)
            else:
                parts = (mask & self.every_other, mask & ~self.every_other)
                ceiling = _Halves(*(self._half(part, top) for part in parts))
            self.ceilings[mask] = (top, ceiling)
            self.cells += 100
        return self.ceilings[mask][1]

    def _table(self, mask: int, top: int) -> Ceiling:
        table = self.stock.blank_table(top)
        for item in range(mask.bit_length()):
            if mask >> item & 1 and (size := self.sizes[item]) <= top:
                self.budget.check()
                np.maximum(table[size:], table[:-size] + self.values[item], out=table[size:])
        self.cells += top
        return table.data  # indexing a memoryview gives plain integers, and is faster

    def _half(self, mask: int, top: int) -> Staircase:
        if mask not in self.halves or self.halves[mask][0] < top:
            inside = np.array([mask >> item & 1 for item in self.stock.ids.tolist()], dtype=bool)
            stairs = staircase(self.stock.where(inside), 0, top, _HALF_STEPS, self.budget)
            self.halves[mask] = (top, stairs)
            self.cells += len(stairs.sizes) * (12 if stairs.sizes.dtype == object else 2)
        return self.halves[mask][1]
