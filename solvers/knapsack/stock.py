"""Items in density order, with the fractional knapsack bound and the core it implies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kuc_core.arrays import SAFE, Array, kind_for, product, running_total, scaled_down, summable
from kuc_core.greedy import by_density
from kuc_core.scaling import Whole


def narrowed(numbers: Array) -> Array:
    """The numbers in int64 if their sum allows it."""
    return numbers.astype(kind_for(int(numbers.sum()))) if numbers.dtype == object else numbers


@dataclass(frozen=True)
class Stock:
    """Items of positive value, densest first. Each dtype holds the sum of its array."""

    ids: Array
    sizes: Array
    values: Array

    @staticmethod
    def of(scaled: Whole) -> "Stock":
        return Stock.of_items(summable(scaled.sizes), summable(scaled.values))

    @staticmethod
    def of_items(sizes: Array, values: Array) -> "Stock":
        ids = by_density(sizes, values)
        ids = ids[values[ids] > 0]
        return Stock(ids, sizes[ids], values[ids])

    def __len__(self) -> int:
        return len(self.ids)

    def blank_table(self, top: int) -> Array:
        """A cell for each room up to `top`, in the narrowest dtype that holds the total value."""
        assert self.values.dtype != object
        return np.zeros(top + 1, dtype=np.int32 if self.total_value < 2**31 else np.int64)

    def where(self, keep: Array) -> "Stock":
        return Stock(self.ids[keep], narrowed(self.sizes[keep]), narrowed(self.values[keep]))

    def up_to(self, capacity: int) -> "Stock":
        fitting = self.sizes <= capacity
        return self if fitting.all() else self.where(fitting)

    @cached_property
    def size_sums(self) -> Array:
        return running_total(self.sizes)

    @cached_property
    def value_sums(self) -> Array:
        return running_total(self.values)

    @cached_property
    def total_size(self) -> int:
        return int(self.size_sums[-1])

    @cached_property
    def total_value(self) -> int:
        return int(self.value_sums[-1])

    @cached_property
    def slopes(self) -> tuple[Array, Array]:
        """Densities as reduced fractions, then 0/1 for the stretch beyond all items."""
        common = np.gcd(self.values, self.sizes)
        return narrowed(np.append(self.values // common, 0)), np.append(self.sizes // common, 1)

    def clipped(self, capacities: Array) -> Array:
        """Capacities cut off at the total size, in the dtype of the sizes."""
        if self.total_size >= SAFE:
            capacities = capacities.astype(object)
        result: Array = np.minimum(capacities, self.total_size).astype(self.sizes.dtype, copy=False)
        return result

    def break_item(self, capacity: int) -> int:
        """The index of the first item that the greedy prefix cannot take whole."""
        return int(self.size_sums.searchsorted(min(capacity, self.total_size), "right")) - 1

    def bound(self, capacities: Array) -> Array:
        """⌊fractional optimum⌋, which no packing exceeds."""
        capacities = self.clipped(capacities)
        whole = self.size_sums.searchsorted(capacities, "right") - 1
        tops, bottoms = self.slopes
        part = scaled_down(capacities - self.size_sums[whole], tops[whole], bottoms[whole])
        result: Array = self.value_sums[whole] + part.astype(self.values.dtype, copy=False)
        return result

    def bound_at(self, capacity: int) -> int:
        whole = self.break_item(capacity)
        top, bottom = (int(part[whole]) for part in self.slopes)
        return int(self.value_sums[whole]) + (capacity - int(self.size_sums[whole])) * top // bottom

    def core(self, least: int, most: int, slack: int) -> tuple[Array, Array]:
        """Masks of the items that are forced in, and of those that remain free.

        This holds for every packing, at a capacity in [least, most], whose value is within `slack`
        of the bound there. Leaving out a dense item, or taking a poor one, lowers the fractional
        optimum by at least the item's reduced cost; one that costs over `slack` + 1 is decided.
        """
        tops, bottoms = self.slopes
        steep, flat = self.break_item(least), self.break_item(most)
        decided = []
        for at, sign in ((steep, 1), (flat, -1)):
            top, bottom = int(tops[at]), int(bottoms[at])
            cost = sign * (product(self.values, bottom) - product(self.sizes, top))
            decided.append(cost >= (slack + 1) * bottom)
        return decided[0], ~(decided[0] | decided[1])
