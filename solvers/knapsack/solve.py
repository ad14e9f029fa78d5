"""One knapsack problem, solved exactly with its packing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kuc_core.arrays import Array
from solvers.knapsack.staircase import with_item
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_TRIAL_CORE = 28  # items near the break item that a first, inexact attempt may exchange
_NARROW_SIZE = 2000  # up to here a table makes a much wider attempt cheap
_TABLE_CELLS = 2**32  # one bit each


@dataclass(frozen=True)
class Subset:
    ids: tuple[int, ...]
    size: int
    value: int


def _subset(stock: Stock, indices: Array | list[int]) -> Subset:
    return Subset(
        tuple(stock.ids[indices].tolist()),
        int(stock.sizes[indices].sum()),
        int(stock.values[indices].sum()),
    )


def find_subset(
    stock: Stock, capacity: int, need: int, budget: Budget, *, richest: bool
) -> Subset | None:
    """A packing within `capacity` that is worth at least `need`, or None if there is none.

    It is the lightest such packing; with `richest`, the lightest of those worth the most.
    """
    stock = stock.up_to(capacity)
    capacity = min(capacity, stock.total_size)
    if richest:
        need = max(need, int(stock.value_sums[stock.break_item(capacity)]))
    slack = stock.bound_at(capacity) - need
    if slack < 0:
        return None
    forced, free = stock.core(capacity, capacity, slack)
    return _solve_core(stock, forced, free, capacity, need, richest, budget)


def improving_subsets(stock: Stock, capacity: int, budget: Budget) -> Iterator[Subset]:
    """Ever better packings. The last is optimal."""
    stock = stock.up_to(capacity)
    capacity = min(capacity, stock.total_size)
    taken, room = [], capacity
    for index, size in enumerate(stock.sizes.tolist()):
        if size <= room:
            taken.append(index)
            room -= size
    best = _subset(stock, taken)
    yield best
    if len(stock) > _TRIAL_CORE:
        if (trial := _trial(stock, capacity, best.value + 1, _TRIAL_CORE, budget)) is not None:
            best = trial
            yield best
    if (better := find_subset(stock, capacity, best.value + 1, budget, richest=True)) is not None:
        yield better


def at_the_bound(stock: Stock, capacity: int, need: int, budget: Budget) -> Subset | None:
    """A quick try for a packing worth `need` at the least capacity where the bound allows one.

    If there is one, no packing worth `need` is lighter. Many items of equal density nearly always
    have one, and they are the items that `Stock.core` cannot decide. None proves nothing.
    """
    low, high = 0, capacity
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if stock.bound_at(middle) >= need else (middle + 1, high)
    is_narrow = stock.sizes.max() <= _NARROW_SIZE and stock.values.dtype != object
    return _trial(stock, low, need, _TRIAL_CORE * (20 if is_narrow else 1), budget)


def _trial(stock: Stock, capacity: int, need: int, width: int, budget: Budget) -> Subset | None:
    """The best packing that differs from the greedy one only in small items, or near its end."""
    offset = np.arange(len(stock)) - stock.break_item(capacity)
    free = abs(offset) <= width // 2
    free[np.argsort(stock.sizes, kind="stable")[: width // 4]] = True
    return _solve_core(stock, (offset < 0) & ~free, free, capacity, need, True, budget)


def _solve_core(
    stock: Stock,
    forced: Array,
    free: Array,
    capacity: int,
    need: int,
    richest: bool,
    budget: Budget,
) -> Subset | None:
    base = _subset(stock, forced)
    room, need = capacity - base.size, max(need - base.value, 0)
    core = stock.where(free & (stock.sizes <= room))
    room = min(room, core.total_size)
    if need > core.total_value:
        return None
    is_narrow = room <= 50 * 2 ** min(len(core) // 2, 62) + 4000 and room < 2**26
    if is_narrow and room * len(core) <= _TABLE_CELLS and core.values.dtype != object:
        indices = _by_table(core, room, need, richest, budget)
    else:
        indices = _by_halves(core, room, need, richest, budget)
    if indices is None:
        return None
    rest = _subset(core, indices)
    return Subset(base.ids + rest.ids, base.size + rest.size, base.value + rest.value)


def _by_table(core: Stock, room: int, need: int, richest: bool, budget: Budget) -> list[int] | None:
    budget.reserve(room * (len(core) // 8 + 25))
    table = core.blank_table(room)
    sizes, choices = core.sizes.tolist(), []
    for size, value in zip(sizes, core.values.tolist()):
        budget.check()
        taken = table[: room + 1 - size] + value
        choices.append(np.packbits(taken > table[size:], bitorder="little"))
        np.maximum(table[size:], taken, out=table[size:])
    if table[-1] < need:
        return None
    at, indices = int(table.searchsorted(table[-1] if richest else need)), []
    for index in reversed(range(len(core))):
        rest = at - sizes[index]
        if rest >= 0 and choices[index][rest >> 3] >> (rest & 7) & 1:
            indices.append(index)
            at = rest
    return indices


@dataclass(frozen=True)
class _Half:
    """A Pareto front over some items, with the trail that recovers each step's packing."""

    sizes: Array
    values: Array
    trail: list[tuple[int, int, Array]]

    def members(self, step: int) -> list[int]:
        indices = []
        for index, count, origins in reversed(self.trail):
            took, step = divmod(int(origins[step]), count)
            indices += [index] * took
        return indices


def _half(core: Stock, indices: list[int], room: int, need: int, budget: Budget) -> _Half:
    sizes, values = np.zeros(1, core.sizes.dtype), np.zeros(1, core.values.dtype)
    undecided, trail = np.ones(len(core), dtype=bool), []
    for index in indices:
        count = len(sizes)
        if count == 0:
            break
        sizes, values, origins = with_item(
            sizes, values, int(core.sizes[index]), int(core.values[index]), room, budget
        )
        undecided[index] = False
        if len(sizes) > 500:
            rest = core.where(undecided)
            hopeful = np.empty(len(sizes), dtype=bool)
            for start in range(0, len(sizes), 2**18):
                budget.check()
                part = slice(start, start + 2**18)
                hopeful[part] = values[part] + rest.bound(room - sizes[part]) >= need
            sizes, values, origins = sizes[hopeful], values[hopeful], origins[hopeful]
        trail.append((index, count, origins.astype(np.min_scalar_type(2 * count))))
        budget.report(lambda: f"knapsack: {len(trail)} of {len(indices)} items merged")
    return _Half(sizes, values, trail)


def _by_halves(
    core: Stock, room: int, need: int, richest: bool, budget: Budget
) -> list[int] | None:
    """Meet in the middle. Large items go first, where the bound cuts off the most."""
    large_first = np.argsort(core.sizes, kind="stable")[::-1].tolist()
    left = _half(core, large_first[0::2], room, need, budget)
    right = _half(core, large_first[1::2], room, need, budget)
    if not len(left.sizes) or not len(right.sizes):
        return None
    budget.reserve(64 * len(left.sizes))
    if richest:
        partner = right.sizes.searchsorted(room - left.sizes, "right") - 1
        need = max(need, int((left.values + right.values[partner])[partner >= 0].max(initial=0)))
    budget.check()
    partner = right.values.searchsorted(need - left.values)
    steps = np.flatnonzero(partner < len(right.values))
    totals = left.sizes[steps] + right.sizes[partner[steps]]
    if not len(steps) or totals.min() > room:
        return None
    step = int(steps[totals.argmin()])
    return left.members(step) + right.members(int(partner[step]))
