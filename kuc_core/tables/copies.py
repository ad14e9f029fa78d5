"""Rows that stand for several copies of an item."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count as numbers_from
from itertools import filterfalse, islice

from kuc_core.caps import MAX_ITEMS
from kuc_core.errors import InputError, quoted
from kuc_core.numbers import brief
from kuc_core.surd import Exact
from kuc_core.tables.cells import read_column
from kuc_core.tables.header import mentions
from kuc_core.tables.units import scaled

_LINE_TOTAL = re.compile(
    r"(?i)(?<![a-z])(?:(?:(?:sub)?totals?|sum|summe|extended)(?![a-z])|gesamt)"
)
_PER_PIECE = re.compile(r"(?i)unit|each|piece|einzel|stück")
_PIECES = re.compile(r"(?i)(?<=[0-9])\s?(?:[x×]|pcs?|pieces?|ea|each|units?|stk|stück)\.?$")


def read_quantities(
    cells: Sequence[object],
    place: Callable[[int], str],
    clean: Callable[[str], str],
) -> list[int]:
    def bare(cell: str) -> str:
        return clean(_PIECES.sub("", cell) if type(cell) is str else cell)

    counts = []
    try:
        for index, count in enumerate(read_column(cells, "quantity", place, bare)):
            if not isinstance(count, int):
                raise InputError(f"{place(index)}: a quantity must be whole, not {brief(count)}")
            counts.append(count)
    except InputError as error:
        raise InputError(f"{error}; --quantity-column none takes each item once") from None
    if sum(counts) > MAX_ITEMS:
        raise InputError(f"the quantities make more than {MAX_ITEMS:,} items, the limit")
    return counts


def per_copy(
    numbers: Mapping[str, list[Exact]],
    counts: Sequence[int],
    titles: Mapping[str, str],
    other_titles: Sequence[str],
) -> tuple[dict[str, list[Exact]], list[str]]:
    """The numbers of one copy, where a title says that they are those of all, and warnings."""
    shares = {at: Fraction(1, count) for at, count in enumerate(counts) if count > 1}
    result, warnings = dict(numbers), []
    for role in numbers if shares else ():
        title = titles.get(role, "")
        rivals = [
            other for other in other_titles if _PER_PIECE.search(other) and mentions(other, role)
        ]
        if _PER_PIECE.search(title):
            continue
        if _LINE_TOTAL.search(title):
            result[role] = scaled(numbers[role], shares)
            warnings.append(
                f"{quoted(title)} is taken as line totals, and divided by the quantity; "
                f"rename it if it is the {role} of one copy"
            )
        elif rivals:
            warnings.append(
                f"{quoted(title)} is taken as the {role} of one copy; if it holds line totals, "
                f"pass --{role}-column {quoted(rivals[0])}"
            )
    return result, warnings


def names_of_copies(names: Sequence[str], counts: Sequence[int]) -> list[list[str]]:
    """The names of each row's copies: box#1, box#2, … through all rows of a name. One stays box."""
    totals: Counter[str] = Counter()
    for name, count in zip(names, counts):
        totals[name] += count
    singles = {name for name, total in totals.items() if total == 1}

    def free_names(name: str) -> Iterator[str]:
        return filterfalse(singles.__contains__, (f"{name}#{k}" for k in numbers_from(1)))

    supply = {name: free_names(name) for name in totals.keys() - singles}
    return [
        [name] * count if name in singles else list(islice(supply[name], count))
        for name, count in zip(names, counts)
    ]
