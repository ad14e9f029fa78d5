"""Packings and witnesses, in the user's own numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from kuc_core.errors import InputError
from kuc_core.instance import Instance
from kuc_core.notation import Notation
from kuc_core.numbers import Number, both, brief, computed, field_repr, ratio, show, to_sympy
from kuc_core.policies import Plan, packed_items
from kuc_core.scenario import EVERY_CAPACITY, Scenario
from kuc_core.summary import Presentable, Summary, Table, names_of
from kuc_core.surd import Exact

_MOST_LISTED = 40


@dataclass(frozen=True)
class Packing(Presentable):
    """Items by position and by name, with their total size and value."""

    items: tuple[int, ...]
    names: tuple[str, ...]
    size: Number
    value: Number
    notation: Notation = field(default=Notation(), compare=False, repr=False)

    __repr__ = field_repr

    def to_json(self) -> dict[str, Any]:
        return {"items": list(self.names), "size": show(self.size), "value": show(self.value)}

    def summary(self) -> Summary:
        totals = f"value {self.notation.value(self.value)}, size {self.notation.size(self.size)}"
        return Summary(totals, [names_of(self.names, label="items: ")])


@dataclass(frozen=True)
class Witness(Presentable):
    """A capacity, what the policy packs there, and a rival packing that fits too."""

    capacity: Number
    policy: Packing
    optimum: Packing

    __repr__ = field_repr

    @property
    def ratio(self) -> Number:
        return to_sympy(ratio(computed(self.optimum.value), computed(self.policy.value)))

    def to_json(self) -> dict[str, Any]:
        return {
            "capacity": show(self.capacity),
            "policy": self.policy.to_json(),
            "optimum": self.optimum.to_json(),
            "ratio": show(self.ratio),
        }

    def summary(self, rival: str = "optimum") -> Summary:
        capacity = self.policy.notation.size(self.capacity)
        headline = f"At capacity {capacity} the ratio is {both(self.ratio)}:"
        return Summary(headline, [packings_table({"policy": self.policy, rival: self.optimum})])


def shared_items(*packings: Packing) -> set[int]:
    """What long packings have in common. Listing it would hide how they differ."""
    if max(len(packing.items) for packing in packings) <= _MOST_LISTED:
        return set()
    return set(packings[0].items).intersection(*(packing.items for packing in packings[1:]))


def packings_table(packings: dict[str, Packing]) -> Table:
    notation, shared = next(iter(packings.values())).notation, shared_items(*packings.values())
    rows = [
        (
            label,
            notation.value(p.value),
            notation.size(p.size),
            names_of([name for item, name in zip(p.items, p.names) if item not in shared]),
        )
        for label, p in packings.items()
    ]
    items = f"items, besides the {len(shared):,} in common" if shared else "items"
    return Table(("", notation.value.titled("value"), notation.size.titled("size"), items), rows)


def packing_of(
    instance: Instance, items: Iterable[int | str], capacity: Exact | None = None
) -> Packing:
    """Add up `items`, requiring that they are distinct and fit `capacity`."""
    chosen = tuple(map(instance.position, items))
    if len(set(chosen)) != len(chosen):
        raise InputError("the packing holds an item twice")
    size = sum(instance.exact_sizes[item] for item in chosen)
    if capacity is not None and size > capacity:
        raise InputError(f"the packing has size {brief(size)}, above capacity {brief(capacity)}")
    value = sum(instance.exact_values[item] for item in chosen)
    names = tuple(instance.named(chosen))
    return Packing(chosen, names, to_sympy(size), to_sympy(value), instance.notation)


def simulate_witness(
    instance: Instance,
    policy: Plan,
    capacity: Exact,
    rival: Iterable[int | str],
    scenario: Scenario = EVERY_CAPACITY,
) -> Witness:
    """Run the policy at `capacity` and set `rival` beside it. Raises if the claim is unsound."""
    if not scenario.allows(capacity):
        raise InputError(f"capacity {brief(capacity)} is outside the scenario")
    packed = packed_items(instance.exact_sizes, policy, capacity, scenario.stops)
    return Witness(
        to_sympy(capacity),
        packing_of(instance, packed, capacity),
        packing_of(instance, sorted(map(instance.position, rival)), capacity),
    )
