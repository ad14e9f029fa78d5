"""Factors of thousands of tiny instances at once, for hunts.

Row r of `sizes` and `values` is one instance with whole numbers. The dtype is chosen so that the
product of two totals, each plus one, fits. That bounds every intermediate result.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, permutations
from typing import Any

import numpy as np

from kuc_core.arrays import Array

MOST_ITEMS = 9  # there are 2^n capacities to a row
MOST_FOR_ORDERS = 6


def table(rows: Sequence[Sequence[tuple[int, int]]], largest: int) -> Array:
    """Instances with numbers up to `largest`, in the narrowest safe dtype."""
    squared = (largest * len(rows[0]) + 1) ** 2
    kinds: list[tuple[int, Any]] = [(2**15, np.int16), (2**31, np.int32), (2**63, np.int64)]
    kind = next((kind for top, kind in kinds if squared < top), object)
    numbers = chain.from_iterable(chain.from_iterable(rows))
    return np.fromiter(numbers, kind).reshape(len(rows), -1, 2)


def _denser(sizes: Array, values: Array) -> Array:
    """Entry [r, i, j]: item i is denser than item j, ties going to the later position."""
    cross = values[:, :, None] * sizes[:, None, :]
    later = np.tri(sizes.shape[1], k=-1, dtype=bool)
    result: Array = (cross > cross.transpose(0, 2, 1)) | (
        (cross == cross.transpose(0, 2, 1)) & later
    )
    return result


def density_orders(sizes: Array, values: Array) -> Array:
    return np.argsort(_denser(sizes, values).sum(axis=1), axis=1)


def _inserted(sizes: Array, overtakes: Array) -> Array:
    """Insert items by size, each in front of the first earlier one that it overtakes."""
    rows, small_first = np.arange(len(sizes))[:, None], np.argsort(sizes, axis=1, kind="stable")
    places = np.zeros(sizes.shape, dtype=np.int8)
    for k in range(1, sizes.shape[1]):
        passed = overtakes[rows, small_first[:, k : k + 1], small_first[:, :k]]
        places[:, k] = np.where(passed, places[:, :k], k).min(axis=1)
        places[:, :k] += places[:, :k] >= places[:, k : k + 1]
    return np.take_along_axis(small_first, np.argsort(places, axis=1), axis=1)


def universal_orders(sizes: Array, values: Array) -> Array:
    denser = _denser(sizes, values)
    rivals = denser & (sizes[:, :, None] <= sizes[:, None, :])
    is_swap = values > (rivals * values[:, :, None]).sum(axis=1)
    return _inserted(sizes, denser | is_swap[:, :, None])


def universal_ud_orders(sizes: Array, values: Array) -> Array:
    new, old = sizes[:, :, None], sizes[:, None, :]
    return _inserted(sizes, new * (new - old) >= old * old)


def _optima(sizes: Array, values: Array) -> tuple[Array, Array]:
    """All subset sums in order, and the optimum there. Of equal sums the last has it right."""
    base = values.sum(axis=1, keepdims=True, dtype=values.dtype) + 1
    items = sizes * base + values  # one number for both, so that one sort will do
    subsets = np.zeros((len(sizes), 1), dtype=sizes.dtype)
    for k in range(sizes.shape[1]):
        subsets = np.hstack((subsets, subsets + items[:, k : k + 1]))
    subsets.sort(axis=1)
    return subsets // base, np.maximum.accumulate(subsets % base, axis=1)


def _worst_ratios(
    sizes: Array, values: Array, capacities: Array, best: Array
) -> tuple[Array, Array]:
    """(optimum, packed) at the worst capacity of each row, whose items are tried left to right."""
    room = np.broadcast_to(capacities, (len(sizes), capacities.shape[1])).T.copy()
    packed = np.zeros_like(room)
    for size, value in zip(sizes.T, values.T):
        fits = room >= size
        room -= fits * size
        packed += fits * value
    nothing = best.T == 0
    top, bottom = np.broadcast_to(best.T + nothing, packed.shape), packed + nothing
    while (half := len(top) // 2) > 0:
        second = top[half:] * bottom[:half] > top[:half] * bottom[half:]
        top, bottom = (np.where(second, a[half:], a[:half]) for a in (top, bottom))
    return top[0], bottom[0]


def factors(sizes: Array, values: Array, orders: Array) -> list[tuple[int, int]]:
    """The factor of each row's order, as (optimum, packed); packed is 0 if it is infinite."""
    sizes, values = (np.take_along_axis(a, orders, axis=1) for a in (sizes, values))
    top, bottom = _worst_ratios(sizes, values, *_optima(sizes, values))
    return list(zip(top.tolist(), bottom.tolist()))


@lru_cache
def _all_orders(n: int) -> Array:
    return np.array(list(permutations(range(n))), dtype=np.int64)


def best_factor(sizes: Array, values: Array) -> tuple[int, int]:
    """The least factor over all orders of the one instance in these 1-by-n arrays."""
    orders = _all_orders(sizes.shape[1])
    top, bottom = _worst_ratios(sizes[0][orders], values[0][orders], *_optima(sizes, values))
    best = (1, 0)
    for pair in set(zip(top.tolist(), bottom.tolist())):
        if pair[0] * best[1] < best[0] * pair[1]:
            best = pair
    return best


def best_tree_factor(items: Sequence[tuple[int, int]], upper: Fraction) -> Fraction:
    """The best adaptive factor of (size, value) pairs in order of size, given one that is attained.

    The method is that of `solvers.best.trees.reach`, on full tables and without building the tree.
    """
    sizes, values = [0], [0]
    for size, value in items:
        sizes += [total + size for total in sizes]
        values += [total + value for total in values]
    steps: list[int] = []
    optima: list[int] = []
    endless = sizes[-1] + 1
    for size, value in sorted(zip(sizes, values)):
        if value > (optima[-1] if optima else 0):
            steps.append(size)
            optima.append(value)
    steps.append(endless)

    def can_beat(alpha: Fraction) -> bool:
        top, bottom, reach = alpha.numerator, alpha.denominator, [0] * len(sizes)
        for packed in reversed(range(len(sizes))):
            far = max(steps[bisect_left(optima, -(-top * values[packed] // bottom))], sizes[packed])
            for k in range(len(items)):
                grown = packed | 1 << k
                if sizes[grown] <= far < reach[grown]:
                    far = reach[grown]
            reach[packed] = far
        return reach[0] == endless

    if upper == 1 or not can_beat(upper):
        return upper
    ratios = {Fraction(best, value) for best in optima for value in values if 0 < value <= best}
    candidates = sorted(ratio for ratio in ratios if ratio <= upper)
    return candidates[bisect_left(candidates, True, lo=1, key=can_beat) - 1]
