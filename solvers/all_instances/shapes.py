"""A policy's *shape* is the policy with its items renamed in the order in which it names them.

All orders have one shape, and a coin between two orders has n! at most. The ways to beat a shape
are listed here, in the terms of the checker's `paths.py`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kuc_core.errors import InputError
from kuc_core.instance import Order
from kuc_core.policies import Decision, Lottery, Node, Plan, Policy, Query, Tree, items_of
from kuc_core.surd import Exact
from solvers.all_instances.polynomials import Fact, Scope, bits, larger
from solvers.runtime.limits import Budget

_DEEPEST = 150  # the 7 items of a proof have 127 sets to ask about


def renamed(policy: Policy, order: Sequence[int]) -> Policy:
    """With each item renamed to its place in `order`, and only plain ints and bools left."""

    def copy(node: Node | None, depth: int) -> Node | None:
        if node is None:
            return None
        if depth > _DEEPEST:
            raise InputError(f"it is more than {_DEEPEST} nodes deep")
        fits, misses = copy(node.fits, depth + 1), copy(node.misses, depth + 1)
        if isinstance(node, Query):
            return Query(tuple(sorted(map(order.index, node.items))), fits, misses)
        return Decision(order.index(node.item), fits, misses, bool(node.probe))

    if isinstance(policy, Tree):
        return Tree(copy(policy.root, 1))
    if isinstance(policy, Lottery):
        return Lottery((p, renamed(own, order)) for p, own in policy.chances)
    return tuple(map(order.index, policy))


def leading_order(policy: Policy, n: int) -> Order:
    """The renaming that gives the shape."""
    if isinstance(policy, Lottery):
        return tuple(policy.chances[0][1])
    if not isinstance(policy, Tree):
        return policy
    named, stack = list[int](), [policy.root]
    while stack:
        if (node := stack.pop()) is not None:
            named += items_of(node)
            stack += [node.misses, node.fits]
    return tuple(dict.fromkeys([*named, *range(n)]))


class _End(NamedTuple):
    """The chance that each item is packed, if all `fitting` sets fit and no misfit does."""

    shares: tuple[Exact, ...]
    fitting: tuple[int, ...]
    misfits: tuple[int, ...]


def _ends(plan: Plan, scope: Scope) -> Iterator[_End]:
    n = scope.n
    if not isinstance(plan, Tree):
        for packed in range(2**n):
            misfits = [
                sum(1 << k for k in plan[:place] if packed >> k & 1) | 1 << item
                for place, item in enumerate(plan)
                if not packed >> item & 1
            ]
            if not scope.setting.stops:
                yield _End(bits(packed, n), (packed,), tuple(misfits))
            elif all(packed >> item & 1 for item in plan[: packed.bit_count()]):
                yield _End(bits(packed, n), (packed,), tuple(misfits[:1]))
        return
    stack = [(plan.root, 0, tuple[int, ...](), tuple[int, ...]())]
    while stack:
        node, packed, fitting, missed = stack.pop()
        if node is None:
            yield _End(bits(packed, n), (packed, *fitting), missed)
            continue
        asked = sum(1 << item for item in items_of(node)) | packed * isinstance(node, Decision)
        if is_try := isinstance(node, Decision) and not node.probe:
            stack.append((node.fits, asked, fitting, missed))
        else:
            stack.append((node.fits, packed, (*fitting, asked), missed))
        onward = None if scope.setting.stops and is_try else node.misses
        stack.append((onward, packed, fitting, (*missed, asked)))


def _is_absurd(fitting: Sequence[int], misfits: Sequence[int]) -> bool:
    return any(not misfit & ~part for misfit in misfits for part in fitting)


def defeats(shape: Policy, scope: Scope, ties: bool, budget: Budget) -> Iterator[list[Fact]]:
    """The shape is beaten exactly where all facts of one of these lists hold.

    Each takes one end for every order or tree, and a rival. These share a capacity if every misfit
    is larger than every set that fits: the packed ones, the rival, and any item that must alone.
    """
    n, ends = scope.n, [_End((0,) * scope.n, (), ())]
    for p, plan in shape.chances if isinstance(shape, Lottery) else [(1, shape)]:
        own, earlier, ends = list(_ends(plan, scope)), ends, []
        for first in earlier:
            budget.check()
            for second in own:
                fitting, misfits = first.fitting + second.fitting, first.misfits + second.misfits
                if not _is_absurd(fitting, misfits):
                    shares = tuple(x + p * y for x, y in zip(first.shares, second.shares))
                    ends.append(_End(shares, fitting, misfits))
    for shares, fitting, misfits in ends:
        budget.check()
        sure = sum(1 << k for k in range(n) if shares[k] == 1)
        for rival in (mask for mask in range(2**n) if mask & ~sure):
            inside = [*fitting, rival, *[1 << k for k in range(n)] * scope.setting.all_fit]
            # For an order, checkers of earlier releases want even the absurd ones refuted.
            if isinstance(shape, tuple) or not _is_absurd(inside, misfits):
                fits = (larger(misfit, part) for misfit in misfits for part in inside)
                yield [*dict.fromkeys(fits), *scope.beating(rival, shares, ties)]
