"""The kinds of policy. A new kind is one more entry of KINDS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from kuc_core.caps import MAX_ITEMS
from solvers.best import lotteries, orders, trees
from solvers.best.question import Question, Standing


@dataclass(frozen=True)
class Kind:
    """`engines` has, for each one, the most items at which a cross-check still runs it."""

    noun: str
    settle: Callable[[Question, Standing], None]
    engines: Mapping[str, int]
    rational_only: tuple[str, ...] = ()  # engines
    most_items: int = MAX_ITEMS
    why_not_stop: str | None = None
    has_pairs: bool = False  # --forced applies
    has_queries: bool = False  # --queries applies


_FOR_TREES = {"search": MAX_ITEMS, "exhaustive": 8}
KINDS = {
    "universal": Kind(
        "order",
        orders.settle,
        {"search": MAX_ITEMS, "exhaustive": 8, "sat": 12},
        rational_only=("search", "sat"),
        has_pairs=True,
    ),
    "adaptive": Kind(
        "decision tree",
        partial(trees.settle, probing=False),
        _FOR_TREES,
        most_items=trees.MOST_ITEMS,
    ),
    "probing": Kind(
        "probing policy",
        partial(trees.settle, probing=True),
        _FOR_TREES,
        most_items=trees.MOST_ITEMS,
        why_not_stop="a probe makes misfits avoidable",
    ),
    "queries": Kind(
        "decision tree",
        partial(trees.settle, probing=False),
        {"search": MAX_ITEMS, "exhaustive": 5},
        most_items=trees.MOST_ITEMS,
        has_queries=True,
    ),
    "randomized": Kind(
        "lottery over orders", lotteries.settle, {"search": MAX_ITEMS, "exhaustive": 6}
    ),
}
