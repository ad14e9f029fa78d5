"""What reading a table comes to: plain data, of which `kuc_core.instance` makes an instance."""

from collections.abc import Sequence
from dataclasses import dataclass

from kuc_core.notation import Columns
from kuc_core.numbers import NumberLike
from kuc_core.surd import Exact


@dataclass(frozen=True, kw_only=True)
class ItemRows:
    """One entry for each row. A row is one item, unless `copies` names the items it stands for."""

    sizes: Sequence[Exact]
    values: Sequence[Exact] | None  # None for unit density
    names: Sequence[str] | None  # None if the rows go by their numbers
    copies: Sequence[Sequence[str]] | None
    order: Sequence[str] | None  # by the names of the rows
    alpha: NumberLike | None
    capacity: Exact | None
    size_unit: str
    value_unit: str
    others: Columns
    layout: str | None
    warnings: Sequence[str]
