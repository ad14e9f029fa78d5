"""The ways to beat a policy within one ranking: "this set is worth over alpha times that packing".

A defeat is left out if it implies another, with a larger rival or a smaller packing. Sets of items
are bit masks.
"""

from functools import cache
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from kuc_core.arrays import Array
from kuc_core.instance import Order
from kuc_core.masks import mask_of, subset_sums
from kuc_core.policies import Lottery, Policy, packed_items
from kuc_core.setting import Setting
from kuc_core.surd import Exact
from solvers.all_instances.inequalities.polynomials import Scope

Sizes: TypeAlias = tuple[Exact, ...]


class Defeat(NamedTuple):
    """`shares` are the weights of what is packed; see `Scope.weights`."""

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
    scope, sums, found = Scope(len(sizes), setting), subset_sums(sizes), set[Defeat]()
    chances = policy.chances if isinstance(policy, Lottery) else ((1, policy),)
    for capacity in {c for c in sums if not setting.all_fit or c >= max(sizes)}:
        ends = ((p, packed_items(sizes, plan, capacity, setting.stops)) for p, plan in chances)
        weighted = [[p * weight for weight in scope.weights(mask_of(items))] for p, items in ends]
        shares = tuple(map(sum, zip(*weighted)))
        for rival in full_sets(sums, capacity):
            if not scope.is_below(scope.weights(rival), shares):
                found.add(Defeat(rival, shares))

    def implies(own: Defeat, other: Defeat) -> bool:
        return not own.rival & ~other.rival and scope.is_below(other.shares, own.shares)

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
    n, (rank, packed) = len(sizes), packings_of_all_orders(sizes, setting)
    sets, capacities = np.arange(2**n), np.arange(packed.shape[1])
    # For each order and set: the last capacity at which it packs just that set, or a smaller one.
    last = np.full((len(all_orders(n)), 2**n), -1)
    np.put_along_axis(last, packed, capacities[None, :], axis=1)
    within, last_below = last.copy(), np.full_like(last, -1)
    outgrown = np.full(2**n, len(capacities))  # the first capacity at which the set is not full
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


def packings_of_all_orders(sizes: Sizes, setting: Setting) -> tuple[Array, Array]:
    """Number the capacities that matter. For each set, the first at which it fits; and what each
    order packs at each of them."""
    least = max(sizes) if setting.all_fit else 0
    sums = [max(total, least) for total in subset_sums(sizes)]
    places = {size: place for place, size in enumerate(sorted(set(sums)))}
    rank, capacities = np.array([places[size] for size in sums]), np.arange(len(places))
    orders = np.array(all_orders(len(sizes)))
    packed = np.zeros((len(orders), len(capacities)), dtype=np.int64)
    is_going = np.ones(packed.shape, dtype=bool)
    for items in orders.T:
        grown = packed | 1 << items[:, None]
        fits = is_going & (rank[grown] <= capacities)
        packed = np.where(fits, grown, packed)
        if setting.stops:
            is_going = fits
    return rank, packed
