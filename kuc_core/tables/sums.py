"""Rows that pass for items, but sum up other rows: totals, subtotals, a mean or a count."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import accumulate

from kuc_core.errors import InputError, quoted
from kuc_core.summary import listing
from kuc_core.surd import Exact
from kuc_core.tables.header import word_of
from kuc_core.tables.margins import COUNT_WORDS, MEANS, TOTALS

Numbers = Sequence[Sequence[Exact]]  # the sizes, and the values if there are any

_STEMS = ("total", "totaal", "sum", "somme", "gesamt", "ergebnis")
_TOTAL = r"(?:(?:sub|zwischen|teil|gesamt)?(?:total[es]?|totaal|sum|summe|somme|ergebnis)|gesamt)"
_TOTAL_LABEL = re.compile(rf"(?i)^\W*(?:(?:sub|sous|grand)[ -])?{_TOTAL}\b|\b{_TOTAL}\W*$")


def labels_of(names: Sequence[str], others: Sequence[Sequence[str]]) -> Sequence[str]:
    """The names. Where there is none, a spreadsheet has put 'Kitchen Total' in another column."""
    if names and all(names):
        return names
    labels = list(names)
    for column in others:
        for at in _labelled_totals(column):
            labels = labels or [""] * len(column)
            labels[at] = labels[at] or column[at]
    return labels


def refuse_partial_sums(
    names: Sequence[str], columns: Sequence[Sequence[object]], row: Callable[[int], str]
) -> None:
    """A total often leaves a column empty, and then the empty cell is not the cause to name."""
    for at in _labelled_totals(names):
        if any(column[at] == "" for column in columns):
            raise InputError(
                f"{row(at)} ({quoted(names[at])}) looks like a total; delete it, or fill its cells"
            )


def refuse_sums(
    names: Sequence[str], numbers: Numbers, counts: Sequence[int] | None, row: Callable[[int], str]
) -> None:
    """Sizes such as 1, 2, 3 are common, so a row is refused only if its name agrees."""
    labelled = _labelled_totals(names)
    if len(names) > 1 and not names[-1] and all(names[:-1]):
        labelled.append(len(names) - 1)
    totals = [at for at in labelled if _is_total(at, labelled, names, numbers, counts)][:50]
    if len(totals) > 1:
        rows = listing([f"{row(at)} ({quoted(names[at])})" for at in totals], 12)
        raise InputError(f"{rows} are totals of the rows above them; delete or rename them")
    if totals:
        raise InputError(f"{row(totals[0])} is the total of the rows above; delete or rename it")
    if len(names) > 1:
        label, last, sizes = word_of(names[-1]), len(names) - 1, numbers[0]
        if label in MEANS and min(sizes[:-1]) <= sizes[-1] <= max(sizes[:-1]):
            raise InputError(f"{row(last)} is the mean of the rows above; delete or rename it")
        if label in COUNT_WORDS and all(column[-1] == last for column in numbers):
            raise InputError(f"{row(last)} is the count of the rows above; delete or rename it")


def doubtful_sums(names: Sequence[str], numbers: Numbers) -> list[int]:
    """The rows that are named like totals, or add up like them."""
    found = set(_labelled_totals(names))
    if len(numbers) > 1 and numbers[0] != numbers[1]:  # one column adds up by chance too often
        rows = range(len(numbers[0]))
        footers, headings = _group_totals(numbers, rows[::-1]), _group_totals(numbers, rows)
        if len(footers) > 1 or not names:
            found.update(footers)
        if len(headings) > 1:
            found.update(headings)
    return sorted(found)


def ends_in_sum(numbers: Numbers) -> bool:
    return len(numbers[0]) > 2 and all(column[-1] == sum(column[:-1]) for column in numbers)


def _labelled_totals(names: Sequence[str]) -> list[int]:
    text = "\n".join(names).casefold()
    if not any(stem in text for stem in _STEMS):
        return []
    return [at for at, n in enumerate(names) if _TOTAL_LABEL.search(n) or word_of(n) in TOTALS]


def _is_total(
    at: int,
    labelled: list[int],
    names: Sequence[str],
    numbers: Numbers,
    counts: Sequence[int] | None,
) -> bool:
    """Whether a row sums the items since the last labelled row, or, as the last one, all items."""
    before = bisect_left(labelled, at)
    groups: list[Sequence[int]] = [range(labelled[before - 1] + 1 if before else 0, at)]
    if at == labelled[-1]:
        groups.append(sorted(set(range(at)) - set(labelled)))
    # A 'Total station' is a tool, so a longer name needs the values to add up too.
    is_plain = not names[at] or word_of(names[at]) in TOTALS
    return any(
        all(_adds_up(column, at, group, counts) for column in numbers[: 1 if is_plain else 2])
        for group in groups
        if len(group) > (not is_plain and len(labelled) == 1)
    )


def _adds_up(
    column: Sequence[Exact], at: int, group: Sequence[int], counts: Sequence[int] | None
) -> bool:
    if counts and column[at] == sum(column[k] * counts[k] for k in group):
        return True
    return column[at] == sum(column[k] for k in group)


def _group_totals(numbers: Numbers, rows: range) -> list[int]:
    """If `rows` consists of groups that each begin with the total of their others, those totals."""
    sizes, values = numbers
    totals, longest = [], 0
    while rows:
        total, rest = rows[0], rows[1:]
        loads = enumerate(accumulate(sizes[k] for k in rest), 1)
        length, load = next((pair for pair in loads if pair[1] >= sizes[total]), (0, 0))
        if load != sizes[total] or sum(values[k] for k in rest[:length]) != values[total]:
            return []
        totals.append(total)
        rows, longest = rest[length:], max(longest, length)
    return totals if longest > 1 else []  # else the rows only come in equal pairs
