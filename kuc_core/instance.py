"""A set of items, with the order, alpha and capacity that a file may state beside them."""

import copy
import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar, TypeAlias, TypeGuard, TypeVar

from kuc_core.arithmetic import bits
from kuc_core.caps import MAX_BITS, MAX_ITEMS
from kuc_core.errors import InputError, located, quoted, suggestion
from kuc_core.notation import Columns, Decimals, Measure, Notation, is_typed_decimal
from kuc_core.numbers import (
    Number,
    NumberLike,
    both,
    brief,
    read_alpha,
    read_capacity,
    read_quantity,
    show,
    to_sympy,
)
from kuc_core.summary import Presentable, Summary, Table, counted, listing, name_listing
from kuc_core.surd import Exact
from kuc_core.tables.item_rows import ItemRows

Order: TypeAlias = tuple[int, ...]
_Thing = TypeVar("_Thing")


@dataclass(frozen=True, init=False, repr=False)
class Instance(Presentable):
    """Items with positive sizes and non-negative values.

    Without `values` every item has unit density; without `names` they are called 1…n. `order`
    (positions from 0, or names), `alpha` and `capacity` are defaults for questions about it. In
    place of `sizes` may stand pairs (size, value), such as an n-by-2 array, or a pandas DataFrame,
    which is read by its column titles.

    `layout` and `warnings` say how a file was read; `load` sets them.

    >>> Instance(sizes=[5, "3/2"], values=[3, 0.1]).values
    (3, 1/10)
    """

    exact_sizes: tuple[Exact, ...]
    exact_values: tuple[Exact, ...]
    names: tuple[str, ...]
    order: Order | None
    exact_alpha: Exact | None
    exact_capacity: Exact | None
    layout: str | None = field(compare=False)  # how the file was read, if it came from one
    warnings: tuple[str, ...] = field(default=(), compare=False)  # what that reading left out
    notation: Notation = field(default=Notation(), compare=False)
    others: Columns = field(default=Columns(), compare=False)  # the file's other columns

    is_symbolic: ClassVar[bool] = False  # true of the items that `kuc prove` gives an algorithm

    def __init__(
        self,
        sizes: Iterable[object],
        values: Iterable[object] | None = None,
        names: Iterable[object] | None = None,
        *,
        order: Iterable[int | str] | None = None,
        alpha: NumberLike | None = None,
        capacity: NumberLike | None = None,
        layout: str | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        table = None
        if is_frame(sizes):
            if values is not None:
                raise InputError("a DataFrame holds its own values; to choose, pass two columns")
            table = instance_of_frame(sizes)
            sizes, values = table.exact_sizes, table.exact_values
            names = table.names if names is None else names
            capacity = table.exact_capacity if capacity is None else capacity
            layout, warnings = layout or table.layout, (*warnings, *table.warnings)
        elif values is None and not isinstance(sizes, Decimals):
            sizes, values = _unpaired(_listed(sizes, "sizes"))
        exact_sizes, size = _numbers(sizes, "size")
        exact_values, value = (exact_sizes, size) if values is None else _numbers(values, "value")
        count = len(exact_sizes)
        labels = tuple(map(str, range(1, count + 1) if names is None else _listed(names, "names")))
        for what, given in (("values", exact_values), ("names", labels)):
            if len(given) != count:
                raise InputError(f"there are {count} sizes but {len(given)} {what}")
        if names is not None:
            _require_distinct(labels)
        vars(self).update(
            exact_sizes=exact_sizes,
            exact_values=exact_values,
            names=labels,
            exact_alpha=None if alpha is None else read_alpha(alpha),
            exact_capacity=None if capacity is None else read_capacity(capacity),
            layout=layout,
            warnings=tuple(warnings),
            notation=Notation(size, value) if table is None else table.notation,
            others=Columns() if table is None else table.others,
        )
        vars(self)["order"] = None if order is None else self.read_order(order)

    def remarked(self, layout: str | None = None, warnings: Iterable[str] = ()) -> "Instance":
        """The same items, with another account of how they were read, or with more warnings."""
        twin = copy.copy(self)
        vars(twin).update(layout=layout or self.layout, warnings=(*self.warnings, *warnings))
        return twin

    def presented(self, notation: Notation, others: Columns) -> "Instance":
        """The same items, to be shown in this way."""
        twin = copy.copy(self)
        vars(twin).update(notation=notation, others=others)
        return twin

    def with_units(self, size: str, value: str, others: Columns) -> "Instance":
        was = self.notation
        notation = Notation(replace(was.size, unit=size), replace(was.value, unit=value))
        return self.presented(notation, others)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def sizes(self) -> tuple[Number, ...]:
        return tuple(map(to_sympy, self.exact_sizes))

    @cached_property
    def values(self) -> tuple[Number, ...]:
        return tuple(map(to_sympy, self.exact_values))

    @property
    def alpha(self) -> Number | None:
        return None if self.exact_alpha is None else to_sympy(self.exact_alpha)

    @property
    def capacity(self) -> Number | None:
        return None if self.exact_capacity is None else to_sympy(self.exact_capacity)

    @property
    def has_unit_density(self) -> bool:
        return self.exact_sizes == self.exact_values

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    def position(self, item: int | str) -> int:
        """The position of an item given by name (a string) or by position (an integer)."""
        if isinstance(item, str):
            if item not in self._positions:
                hint = suggestion(item, self.names[:2000])
                raise InputError(f"there is no item named {quoted(item)}{hint}")
            return self._positions[item]
        if isinstance(item, bool) or not hasattr(item, "__index__") or not 0 <= item < len(self):
            raise InputError(f"{quoted(item)} is not a name or a position in 0..{len(self) - 1}")
        return operator.index(item)

    def named(self, positions: Iterable[int]) -> list[str]:
        return [self.names[position] for position in positions]

    def read_order(self, items: Iterable[int | str]) -> Order:
        """Positions for `items`, which must hold every item exactly once."""
        with located("order"):
            order = tuple(map(self.position, _listed(items, "an order")))
            seen = bytearray(len(self))
            for position in order:
                if seen[position]:
                    raise InputError(f"it repeats item {quoted(self.names[position])}")
                seen[position] = 1
            if len(order) < len(self):
                missing = [quoted(name) for name, there in zip(self.names, seen) if not there]
                raise InputError(f"it misses {listing(missing, 5)}")
        return order

    def to_json(self) -> dict[str, Any]:
        """The instance file, as a dictionary."""
        rows = zip(self.names, map(show, self.exact_sizes), map(show, self.exact_values))
        document: dict[str, Any] = {
            "format": "kuc-instance",
            "version": 1,
            "items": [{"name": name, "size": size, "value": value} for name, size, value in rows],
        }
        if self.order is not None:
            document["order"] = self.named(self.order)
        for key, number in (("alpha", self.exact_alpha), ("capacity", self.exact_capacity)):
            if number is not None:
                document[key] = show(number)
        return document

    def summary(self) -> Summary:
        size, value = self.notation.size, self.notation.value
        rows = zip(self.names[:60], map(size, self.exact_sizes), map(value, self.exact_values))
        header = ("name", size.titled("size"), value.titled("value"))
        details: list[str | Table] = [Table(header, list(rows))]
        if len(self) > 60:
            details.append(f"  … and {len(self) - 60:,} more")
        if self.order is not None:
            details.append(f"order: {name_listing(self.named(self.order))}")
        if self.exact_alpha is not None:
            details.append(f"alpha: {both(self.exact_alpha)}")
        if self.exact_capacity is not None:
            details.append(f"capacity: {size(self.exact_capacity)}")
        return Summary(counted(len(self), "item"), details)

    def __repr__(self) -> str:
        sizes, values = (
            listing([brief(x) for x in column[:13]], 12).partition(" (")[0]
            for column in (self.exact_sizes, self.exact_values)
        )
        return f"<Instance of {counted(len(self), 'item')}: sizes {sizes}; values {values}>"


def instance_of(rows: ItemRows) -> Instance:
    """The items that a reader has found."""
    each_once = Instance(
        rows.sizes,
        rows.values,
        rows.names,
        order=rows.order,
        alpha=rows.alpha,
        capacity=rows.capacity,
        layout=rows.layout,
        warnings=rows.warnings,
    ).with_units(rows.size_unit, rows.value_unit, rows.others)
    return each_once if rows.copies is None else _with_copies(each_once, rows.copies)


def _with_copies(each_once: Instance, copies: Sequence[Sequence[str]]) -> Instance:
    """In the place of each item, its copies under the given names."""
    rows = [row for row, names in enumerate(copies) for _ in names]
    order, others = each_once.order, each_once.others
    return Instance(
        [each_once.exact_sizes[row] for row in rows],
        [each_once.exact_values[row] for row in rows],
        [name for names in copies for name in names],
        order=None if order is None else [name for row in order for name in copies[row]],
        alpha=each_once.exact_alpha,
        capacity=each_once.exact_capacity,
        layout=each_once.layout,
        warnings=each_once.warnings,
    ).presented(each_once.notation, replace(others, rows=rows if others.titles else None))


def instance_of_frame(frame: object, with_values: bool = True) -> Instance:
    from kuc_core.tables.frames import read_frame  # slow to load, and seldom needed

    return instance_of(read_frame(frame, with_values))


def is_frame(thing: object) -> bool:
    """Whether it is a DataFrame, which iterates over its column titles and not its content."""
    return hasattr(thing, "columns") and hasattr(thing, "iloc")


def _unpaired(rows: tuple[object, ...]) -> tuple[Sequence[object], Sequence[object] | None]:
    """The sizes and values of pairs (size, value). Bare numbers are sizes, without values."""

    def is_row(row: object) -> TypeGuard[Sequence[object]]:
        return isinstance(row, tuple | list) or getattr(row, "ndim", 0) == 1

    if not rows or not is_row(rows[0]):
        return rows, None
    pairs = []
    for number, row in enumerate(rows, 1):
        if not is_row(row) or len(row) != 2:
            raise InputError(f"item {number}: expected a pair (size, value), not {quoted(row)}")
        pairs.append(row)
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _listed(things: Iterable[_Thing], what: str) -> tuple[_Thing, ...]:
    """The things as a tuple. Text, a mapping and a DataFrame iterate too, but are refused."""
    if is_frame(things):
        raise InputError(f"{what} must be a list or one column, not a whole DataFrame")
    if isinstance(things, str | bytes | Mapping) or not isinstance(things, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(things)}")
    listed = tuple(islice(things, MAX_ITEMS + 1))
    if len(listed) > MAX_ITEMS:
        raise InputError(f"there are more than {MAX_ITEMS:,} items, the limit")
    return listed


def _are_ints(numbers: tuple[object, ...]) -> TypeGuard[tuple[int, ...]]:
    return set(map(type, numbers)) == {int}


def _numbers(numbers: Iterable[object], what: str) -> tuple[tuple[Exact, ...], Measure]:
    """The sizes or the values, checked and exact, and how they are to be shown."""
    given = _listed(numbers, what + "s")
    least = 1 if what == "size" else 0
    if _are_ints(given) and min(given) >= least and bits(max(given)) <= MAX_BITS:
        return given, Measure(in_decimals=True)
    read: list[Exact] = []
    try:
        read.extend(read_quantity(number, what) for number in given)
    except InputError as error:
        raise InputError(f"item {len(read) + 1}: {error}") from None
    in_decimals = (
        isinstance(numbers, Decimals) or _are_ints(tuple(read)) or any(map(is_typed_decimal, given))
    )
    return tuple(read), Measure(in_decimals=in_decimals)


def _require_distinct(names: Sequence[str]) -> None:
    if all(names) and len(set(names)) == len(names):
        return
    first: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if not name:
            raise InputError(f"item {number}: the name is empty")
        if first.setdefault(name, number) != number:
            raise InputError(f"items {first[name]} and {number}: duplicate name {quoted(name)}")
