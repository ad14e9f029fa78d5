"""The ways to beat a policy within one ranking: "this set is worth over alpha times that packing".

A defeat is left out if it implies another, with a larger rival or a smaller packing. Sets of items
are bit masks.
"""

import operator
from functools import cache
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from kuc_core.arrays import Array
from kuc_core.instance import Order
from kuc_core.masks import subset_sums
from kuc_core.policies import Lottery, Policy, packed_items
from kuc_core.setting import Setting
from kuc_core.surd import Exact
from solvers.all_instances.inequalities.polynomials import bits

Sizes: TypeAlias = tuple[Exact, ...]


class Defeat(NamedTuple):
    """`shares` has, for each item, the probability that it is packed."""

    rival: int
    shares: tuple[Exact, ...]


def full_sets(sums: list[Exact], capacity: Exact) -> list[int]:
    """Those that fit, and leave no room for another item. `sums` has the size of each set."""
    items = [1 << k for k in range(len(sums).bit_length() - 1)]
    return [
        mask
        for mask, size in enumerate(sums)
        if size <= capacity and all(mask & item or sums[mask | item] > capacity for item in items)
    ]


def defeats_of(policy: Policy, sizes: Sizes, setting: Setting) -> list[Defeat]:
    """For any policy, by plain simulation."""
    n, sums, found = len(sizes), subset_sums(sizes), set[Defeat]()
    chances = policy.chances if isinstance(policy, Lottery) else ((1, policy),)
    for capacity in {c for c in sums if not setting.all_fit or c >= max(sizes)}:
        packings = [(p, packed_items(sizes, plan, capacity, setting.stops)) for p, plan in chances]
        shares = tuple(sum(p for p, items in packings if k in items) for k in range(n))
        for rival in full_sets(sums, capacity):
            if any(map(operator.gt, bits(rival, n), shares)):
                found.add(Defeat(rival, shares))

    def implies(own: Defeat, other: Defeat) -> bool:
        return not own.rival & ~other.rival and all(map(operator.ge, own.shares, other.shares))

    return sorted(d for d in found if not any(implies(d, other) for other in found - {d}))


class OrderDefeats(NamedTuple):
    """Entry k says that order number `owners[k]` loses by `rivals[k]` against `packings[k]`."""

    owners: Array
    rivals: Array
    packings: Array


@cache
def all_orders(n: int) -> list[Order]:
    return list(permutations(range(n)))


def defeats_of_all_orders(sizes: Sizes, setting: Setting) -> OrderDefeats:
    """The same as `defeats_of`, for all of `all_orders` at once. Every number is below 2^n."""
    n, sums = len(sizes), subset_sums(sizes)
    places = {size: place for place, size in enumerate(sorted(set(sums)))}
    rank, sets = np.array([places[size] for size in sums]), np.arange(2**n)
    capacities = np.arange(places[max(sizes)] if setting.all_fit else 0, len(places))
    # For each order and set: the last capacity at which it packs just that set, or a smaller one.
    last = np.full((len(all_orders(n)), 2**n), -1)
    np.put_along_axis(last, _packings(rank, capacities, n, setting), capacities[None, :], axis=1)
    within, last_below = last.copy(), np.full_like(last, -1)
    outgrown = np.full(2**n, len(places))  # the first capacity at which the set is not full
    for bit in (1 << item for item in range(n)):
        holding = sets[sets & bit > 0]
        last_below[:, holding] = np.maximum(last_below[:, holding], within[:, holding ^ bit])
        within[:, holding] = np.maximum(within[:, holding], within[:, holding ^ bit])
        outgrown[holding ^ bit] = np.minimum(outgrown[holding ^ bit], rank[holding])
    owners, packings = np.nonzero(last >= 0)
    top, floor = last[owners, packings][:, None], last_below[owners, packings][:, None]
    wins = (floor < rank) & (rank <= top) & (top < outgrown) & (sets & ~packings[:, None] > 0)
    pieces, rivals = np.nonzero(wins)
    return OrderDefeats(owners[pieces], rivals, packings[pieces])


def _packings(rank: Array, capacities: Array, n: int, setting: Setting) -> Array:
    """What each order packs at each capacity."""
    orders = np.array(all_orders(n))
    packed = np.zeros((len(orders), len(capacities)), dtype=np.int64)
    is_going = np.ones(packed.shape, dtype=bool)
    for items in orders.T:
        grown = packed | 1 << items[:, None]
        fits = is_going & (rank[grown] <= capacities)
        packed = np.where(fits, grown, packed)
        if setting.stops:
            is_going = fits
    return packed
