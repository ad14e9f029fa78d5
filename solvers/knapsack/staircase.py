"""The optimum as a function of the capacity: exact, or a ceiling with a bounded number of steps."""

from dataclasses import dataclass

import numpy as np

from kuc_core.arrays import SAFE, Array, bytes_each
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_TABLE_ADVANTAGE = 48  # table cells updated in the time that merging takes for one step
_WIDEST_TABLE = 2**27


@dataclass(frozen=True)
class Staircase:
    """Steps with increasing sizes and values. If not `exact`, it only lies above the optimum."""

    sizes: Array
    values: Array
    exact: bool = True

    def at(self, capacities: Array) -> Array:
        top = int(self.sizes[-1])
        within = np.minimum(capacities.astype(object) if top >= SAFE else capacities, top)
        steps = self.sizes.searchsorted(within.astype(self.sizes.dtype, copy=False), "right") - 1
        result: Array = self.values[steps]
        return result

    def least_size(self, values: Array) -> Array:
        """Where each of `values`, none above the last step, is first reached."""
        result: Array = self.sizes[self.values.searchsorted(values.astype(self.values.dtype))]
        return result

    def raised(self, size: int, value: int, like: Stock) -> "Staircase":
        sizes, values = self.sizes.astype(like.sizes.dtype), self.values.astype(like.values.dtype)
        return Staircase(sizes + size, values + value, self.exact)


def staircase(stock: Stock, start: int, top: int, steps: int, budget: Budget) -> Staircase:
    """The optimum for capacities in [start, top], coarsened if it has over `steps` steps."""
    top = min(top, stock.total_size)
    stock = stock.up_to(top)
    work = min(steps, 2 ** min(len(stock), 62)) + 500
    if stock.values.dtype != object and top <= min(_TABLE_ADVANTAGE * work, _WIDEST_TABLE):
        if top > 2000 and (stock.sizes == stock.values).all():
            sums = np.flatnonzero(_reachable(stock, top, budget))
            return Staircase(sums, sums)
        table = _table(stock, min(start, top), top, budget)
        rises = np.flatnonzero(np.diff(table, prepend=-1))
        return Staircase(rises, table[rises].astype(np.int64))
    return _merged(stock, top, steps, budget)


def _reachable(stock: Stock, top: int, budget: Budget) -> Array:
    """Which sums up to `top` occur, by shifting one long integer."""
    budget.reserve(18 * top)
    sums, mask = 1, (2 << top) - 1
    for size in np.sort(stock.sizes).tolist():
        budget.check()
        sums = (sums | sums << size) & mask
        if sums == mask:
            break
    packed = np.frombuffer(sums.to_bytes(top // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, bitorder="little")


def _table(stock: Stock, start: int, top: int, budget: Budget) -> Array:
    """The textbook table, updated only where it can still affect [start, top]."""
    budget.reserve(48 * top)
    table = stock.blank_table(top)
    scratch = np.empty_like(table)
    to_come, filled = stock.total_size, 0
    for size, value in zip(stock.sizes.tolist(), stock.values.tolist()):
        budget.check()
        to_come -= size
        reach = min(filled + size, top)
        table[filled + 1 : reach + 1] = table[filled]
        filled, low = reach, max(size, min(start, reach) - to_come)
        taken = np.add(table[low - size : reach + 1 - size], value, out=scratch[low : reach + 1])
        np.maximum(table[low : reach + 1], taken, out=table[low : reach + 1])
    return np.maximum.accumulate(table)


def _merged(stock: Stock, top: int, steps: int, budget: Budget) -> Staircase:
    sizes, values = np.zeros(1, stock.sizes.dtype), np.zeros(1, stock.values.dtype)
    shift, exact = (stock.bound_at(top) // steps).bit_length(), True
    for index in np.argsort(stock.sizes, kind="stable").tolist():
        sizes, values, _ = with_item(
            sizes, values, int(stock.sizes[index]), int(stock.values[index]), top, budget
        )
        if len(sizes) > steps:
            # Steps of nearly equal value become one, with their least size and greatest value.
            # A tight cluster of subset sums thus keeps both of its ends exact.
            firsts = np.flatnonzero(np.diff(values >> shift, prepend=-1))
            exact = exact and len(firsts) == len(sizes)
            sizes, values = sizes[firsts], values[np.append(firsts[1:], len(values)) - 1]
    return Staircase(sizes, values, exact)


def with_item(
    sizes: Array, values: Array, size: int, value: int, top: int, budget: Budget
) -> tuple[Array, Array, Array]:
    """The Pareto front after one more item, and where each step came from.

    Origin k < len(sizes) is old step k; a larger one is old step k − len(sizes) with the item.
    """
    count = len(sizes)
    fitting = int(sizes.searchsorted(min(top - size, int(sizes[-1])), "right"))
    if fitting == 0:
        return sizes, values, np.arange(count)
    each = bytes_each(sizes, top) + bytes_each(values, int(values[-1]) + value) + 8
    budget.reserve(3 * each * (count + fitting))
    new_sizes, new_values = sizes[:fitting] + size, values[:fitting] + value
    # Blocks keep each NumPy call short, so that limits and Ctrl-C take effect.
    block = 2**17 if object in (sizes.dtype, values.dtype) else 2**20
    cuts = np.union1d(sizes[block::block], new_sizes[block::block]) if count > block else sizes[:0]
    old = [0, *sizes.searchsorted(cuts).tolist(), count]
    new = [0, *new_sizes.searchsorted(cuts).tolist(), fitting]
    parts, best = [], -1
    for a, b, c, d in zip(old, old[1:], new, new[1:]):
        budget.check()
        s = np.concatenate((sizes[a:b], new_sizes[c:d]))
        origin = np.argsort(s, kind="stable")
        v = np.concatenate((values[a:b], new_values[c:d]))[origin]
        before = np.maximum.accumulate(np.concatenate((np.array([best], dtype=v.dtype), v)))
        best = before[-1]
        rising = v > before[:-1]
        origin, v = origin[rising], v[rising]
        s = s[origin]
        last = np.ones(len(s), dtype=bool)  # of equal sizes, the later has the higher value
        last[:-1] = s[:-1] != s[1:]
        origin = origin[last]
        parts.append((s[last], v[last], origin + np.where(origin < b - a, a, count + c - (b - a))))
    if len(parts) == 1:
        return parts[0]
    s, v, origin = (np.concatenate(column) for column in zip(*parts))
    return s, v, origin
