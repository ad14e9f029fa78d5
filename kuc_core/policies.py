"""Orders and decision trees, and the plain simulation that every witness must pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from kuc_core.errors import InputError, quoted
from kuc_core.instance import Instance, Order
from kuc_core.numbers import show
from kuc_core.surd import Exact


@dataclass(frozen=True)
class Decision:
    """Try `item`, then go on with `fits` or `misses`; None ends the packing.

    A probe only asks whether the item would fit, and leaves it outside.
    """

    item: int
    fits: "Decision | None" = None
    misses: "Decision | None" = None
    probe: bool = False


@dataclass(frozen=True)
class Tree:
    """An adaptive policy. The empty tree packs nothing."""

    root: Decision | None


@dataclass(frozen=True)
class Mix:
    """A lottery over orders, as pairs of a positive probability and an order."""

    chances: tuple[tuple[Exact, Order], ...]


Plan: TypeAlias = Order | Tree  # a policy without chance
Policy: TypeAlias = Plan | Mix


def packed_value(
    sizes: Sequence[Exact], values: Sequence[Exact], policy: Policy, capacity: Exact, stops: bool
) -> Exact:
    """For a lottery, the expected value."""
    if isinstance(policy, Mix):
        return sum(
            p * packed_value(sizes, values, order, capacity, stops) for p, order in policy.chances
        )
    return sum(values[item] for item in packed_items(sizes, policy, capacity, stops))


def packed_items(
    sizes: Sequence[Exact], policy: Plan, capacity: Exact, stops: bool = False
) -> tuple[int, ...]:
    """The items that `policy` packs at `capacity`, in the order they go in.

    >>> packed_items([5, 8, 3], (0, 1, 2), 9), packed_items([5, 8, 3], (0, 1, 2), 9, stops=True)
    ((0, 2), (0,))
    """
    packed, room = [], capacity
    if isinstance(policy, Tree):
        node = policy.root
        while node is not None:
            fits = sizes[node.item] <= room
            if fits and not node.probe:
                packed.append(node.item)
                room -= sizes[node.item]
            if stops and not fits and not node.probe:
                break
            node = node.fits if fits else node.misses
        return tuple(packed)
    for item in policy:
        if sizes[item] <= room:
            packed.append(item)
            room -= sizes[item]
        elif stops:
            break
    return tuple(packed)


def tree_pieces(
    sizes: Sequence[int], values: Sequence[int], tree: Tree, end: int, stops: bool = False
) -> Iterator[tuple[int, int, int]]:
    """(from, to, packed value) for each leaf that a capacity in [0, end) reaches, in order."""
    stack: list[tuple[Decision | None, int, int, int, int]] = [(tree.root, 0, end, 0, 0)]
    while stack:
        node, start, stop, size, value = stack.pop()
        if start >= stop:
            continue
        if node is None:
            yield start, stop, value
            continue
        needed = size + sizes[node.item]
        after = (size, value) if node.probe else (needed, value + values[node.item])
        stack.append((node.fits, max(start, needed), stop, *after))
        onward = None if stops and not node.probe else node.misses
        stack.append((onward, start, min(stop, needed), size, value))


def validate_tree(instance: Instance, tree: Tree) -> Tree:
    """Require known items, and no further use of an item once it is packed."""
    stack: list[tuple[Decision | None, frozenset[int]]] = [(tree.root, frozenset())]
    while stack:
        node, packed = stack.pop()
        if node is None:
            continue
        if not isinstance(node, Decision) or isinstance(node.item, str):
            raise InputError("a tree consists of Decision nodes that give items by position")
        if instance.position(node.item) in packed:
            name = quoted(instance.names[node.item])
            raise InputError(f"the tree uses item {name} again after packing it")
        stack.append((node.misses, packed))
        stack.append((node.fits, packed if node.probe else packed | {node.item}))
    return tree


def tree_to_json(instance: Instance, node: Decision | None) -> dict[str, Any] | None:
    if node is None:
        return None
    return {
        "probe" if node.probe else "item": instance.names[node.item],
        "fits": tree_to_json(instance, node.fits),
        "misses": tree_to_json(instance, node.misses),
    }


def tree_lines(instance: Instance, node: Decision | None, indent: str = "") -> Iterator[str]:
    """The tree as an outline; the first line carries no indent."""
    if node is None:
        yield "stop"
        return
    yield f"{'probe' if node.probe else 'try'} {instance.names[node.item]}"
    if node.fits is None and node.misses is None:
        return
    for branch, bar, child in (("├ fits: ", "│ ", node.fits), ("└ misses: ", "  ", node.misses)):
        lines = tree_lines(instance, child, indent + bar)
        yield indent + branch + next(lines)
        yield from lines


def policy_to_json(instance: Instance, policy: Policy) -> dict[str, Any]:
    if isinstance(policy, Tree):
        return {"tree": tree_to_json(instance, policy.root)}
    if isinstance(policy, Mix):
        return {
            "mix": [{"probability": show(p), "order": instance.named(o)} for p, o in policy.chances]
        }
    return {"order": instance.named(policy)}
