"""Clear a range of capacities without listing its pieces, of which there may be 2^n."""

from fractions import Fraction

import numpy as np

from kuc_core.arrays import SAFE
from solvers.check.frontier.pieces import Line
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

FEW_ITEMS = 1000  # up to here quadratic work is cheap
_MOST_CELLS = 2**31


def is_cleared(
    line: Line, stock: Stock, start: int, end: int, alpha: Fraction, budget: Budget
) -> bool:
    """True if one tangent of the fractional optimum stays within alpha of the order on the range.

    With the tangent ρC + b, the maximum of ρC − alpha·packed(C) is additive along the order: a
    packed item adds ρ·size − alpha·value and the room left at the end adds ρ·room. After an item is
    discarded the room is just "anything below its size", so O(n) subproblems suffice.
    """
    at = stock.break_item((start + end) // 2)
    top, bottom = (int(part[at]) for part in stock.slopes)
    # Everything is multiplied by both denominators.
    slope, unit = alpha.denominator * top, alpha.denominator * bottom
    offset = unit * int(stock.value_sums[at]) - slope * int(stock.size_sums[at])
    sizes = line.sizes.tolist()
    gains = [slope * s - alpha.numerator * bottom * v for s, v in zip(sizes, line.values.tolist())]
    after_discarding = [0] * len(sizes)

    def highest(position: int, room: int) -> int:
        """The maximum over rooms 0..room, from `position` on."""
        budget.check()
        gained, options = 0, []
        for k in range(position, len(sizes)):
            if sizes[k] <= room:
                options.append(gained + after_discarding[k])
                gained += gains[k]
                room -= sizes[k]
        return max([gained + slope * room, *options])

    if len(sizes) <= FEW_ITEMS:
        for k in reversed(range(len(sizes))):
            after_discarding[k] = highest(k + 1, sizes[k] - 1)
    elif not _fill_by_table(after_discarding, sizes, gains, slope, budget):
        return False

    low, high, gained = start, end - 1, offset
    for k, size in enumerate(sizes):
        if size <= low:
            low, high, gained = low - size, high - size, gained + gains[k]
        elif size <= high:
            if gained + gains[k] + highest(k + 1, high - size) > 0:
                return False
            high = size - 1
    return bool(gained + slope * high <= 0)


def _fill_by_table(
    after_discarding: list[int], sizes: list[int], gains: list[int], slope: int, budget: Budget
) -> bool:
    """The subproblems of many small items, with a cell for each room. False if that is too much."""
    width = max(sizes)
    if width * len(sizes) > _MOST_CELLS or width * (slope + max(map(abs, gains))) >= SAFE:
        return False
    budget.reserve(16 * width)
    table = slope * np.arange(width, dtype=np.int64)  # a room takes fewer than `width` items
    for k in reversed(range(len(sizes))):
        budget.check()
        after_discarding[k] = int(table[: sizes[k]].max())
        table[sizes[k] :] = table[: width - sizes[k]] + gains[k]
    return True
