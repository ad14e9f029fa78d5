"""The reference for decision trees: plain minimax over what is packed and what is known."""

from kuc_core.numbers import Ratio, ratio
from kuc_core.policies import Decision, Tree
from kuc_core.scaling import Scaled
from solvers.check.exhaustive import members, optima
from solvers.runtime.limits import Budget, recursion_room


def best_tree(scaled: Scaled, probing: bool, budget: Budget) -> tuple[Ratio, Tree]:
    table = optima(scaled, budget)
    memo: dict[tuple[int, int, int], tuple[Ratio, Decision | None]] = {}

    def play(packed: int, first: int, end: int) -> tuple[Ratio, Decision | None]:
        """The capacity is known to be one of table[first:end]."""
        if first == end:
            return 1, None
        if (packed, first, end) in memo:
            return memo[packed, first, end]
        budget.check()
        size = sum(scaled.sizes[item] for item in members(packed))
        value = sum(scaled.values[item] for item in members(packed))
        options: list[tuple[Ratio, Decision | None]] = [(ratio(table[end - 1][1], value), None)]
        for item in range(len(scaled.sizes)):
            needed = size + scaled.sizes[item]
            split = next((k for k in range(first, end) if table[k][0] >= needed), end)
            if packed >> item & 1 or split == end:
                continue
            if scaled.stops and split > first:
                missed, onward = ratio(table[split - 1][1], value), None
            else:
                missed, onward = play(packed, first, split)
            for probe in (False, True) if probing and split > first else (False,):
                factor, node = play(packed if probe else packed | 1 << item, split, end)
                options.append((max(missed, factor), Decision(item, node, onward, probe)))
        memo[packed, first, end] = min(options, key=lambda option: option[0])
        return memo[packed, first, end]

    with recursion_room(len(scaled.sizes) ** 2):
        factor, root = play(0, 0, len(table))
    return factor, Tree(root)
