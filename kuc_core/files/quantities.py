"""Rows that stand for several copies of an item."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from kuc_core.caps import MAX_ITEMS
from kuc_core.errors import InputError
from kuc_core.files.cells import read_column
from kuc_core.instance import Instance
from kuc_core.numbers import brief


def read_quantities(
    cells: Sequence[object],
    place: Callable[[int], str],
    clean: Callable[[str], str] | None = None,
) -> list[int]:
    counts = []
    try:
        for index, count in enumerate(read_column(cells, "quantity", place, clean)):
            if not isinstance(count, int):
                raise InputError(f"{place(index)}: a quantity must be whole, not {brief(count)}")
            counts.append(count)
    except InputError as error:
        raise InputError(f"{error}; --quantity-column none takes each item once") from None
    if sum(counts) > MAX_ITEMS:
        raise InputError(f"the quantities make more than {MAX_ITEMS:,} items, the limit")
    return counts


def with_copies(instance: Instance, counts: Sequence[int] | None) -> Instance:
    """Each item as often as its count says. Copies are box#1, box#2, …; a single one stays box."""
    if counts is None:
        return instance
    copies = [
        [name] if count == 1 else [f"{name}#{k}" for k in range(1, count + 1)]
        for name, count in zip(instance.names, counts)
    ]
    rows = [row for row, count in enumerate(counts) for _ in range(count)]
    order, has_others = instance.order, bool(instance.others.titles)
    return Instance(
        [instance.exact_sizes[row] for row in rows],
        [instance.exact_values[row] for row in rows],
        [name for names in copies for name in names],
        order=None if order is None else [name for row in order for name in copies[row]],
        alpha=instance.exact_alpha,
        capacity=instance.exact_capacity,
        layout=instance.layout,
        warnings=instance.warnings,
    ).presented(instance.notation, replace(instance.others, rows=rows if has_others else None))
