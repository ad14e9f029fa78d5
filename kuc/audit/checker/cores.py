"""That no order meets some demands, by cases on its *core*: its longest prefix that fits the least
capacity. Every capacity packs the core, so only its items matter, and not their order.

For each load, the items are put in or out of the core one by one. A case is closed under a
relaxation: the core is worth the most that its undecided items could make it, and yet only the
items already in it are used up. An order of the case would also serve that relaxation.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

from .conflicts import Conflict, Demands, applies, read_conflicts
from .problem import Problem
from .reading import Json, listed, pick, require, whole
from .work import tick


def check_cores(problem: Problem, demands: Demands, proof: Json, conflicts: Json) -> str:
    require(problem.is_whole, "cores need whole numbers")
    sizes, values, low, closed = problem.sizes, problem.values, problem.low, 0
    ranks = sorted(range(len(sizes)), key=lambda k: (-Fraction(values[k], sizes[k]), sizes[k]))
    tick(8 * len(sizes) * low)
    richest = [{0: 0}]  # by the decisions left: size -> the best value of exactly that size
    for item in reversed(ranks):
        tick()
        richest.append(table := dict(richest[-1]))
        for size, value in richest[-2].items():
            if (
                size + sizes[item] <= low
                and table.get(size + sizes[item], -1) < value + values[item]
            ):
                table[size + sizes[item]] = value + values[item]
    richest.reverse()
    known, steps = read_conflicts(problem, conflicts), iter(listed(proof))
    # The item after the core misses. If there is none, the load is the total, and so `low`.
    for load in range(low, max(low - max(sizes), -1), -1):
        cases = [(0, load, 0, 0)]
        while cases:
            k, room, value, core = cases.pop()
            if room not in richest[k]:
                continue
            tick(0, f"load {load}, {closed:,} cases closed")
            if (step := next(steps)) is not None:
                free = [item for item in range(len(sizes)) if not core >> item & 1]
                rule = _is_stopped if problem.stops else _is_blocked
                is_closed = rule(
                    problem, demands, free, load, value + richest[k][room], step, known
                )
                require(is_closed, "an order may start with a core")
                closed += 1
                continue
            cases.append((k + 1, room, value, core))
            # If an item of the same size and no less value was left out, swap the two.
            item = ranks[k]
            if all(core >> other & 1 for other in ranks[:k] if sizes[other] == sizes[item]):
                cases.append((k + 1, room - sizes[item], value + values[item], core | 1 << item))
    return f"{closed:,} cases of the longest prefix that always fits rule out every order"


def _first_items(problem: Problem, free: list[int], load: int) -> Iterator[int]:
    """Those that miss the least capacity, by size. Of one size the richest may as well be first."""
    richest = {problem.sizes[k]: k for k in sorted(free, key=lambda k: (problem.values[k], -k))}
    return (richest[size] for size in sorted(richest) if load + size > problem.low)


def _is_blocked(
    problem: Problem,
    demands: Demands,
    free: list[int],
    load: int,
    value: int,
    step: Json,
    known: list[Conflict],
) -> bool:
    """A conflict applies at once; or more is needed, and one applies after each first item."""

    def meets(number: Json, first: int | None) -> bool:
        conflict, left = pick(known, number), {}
        size, worth = (0, 0) if first is None else (problem.sizes[first], problem.values[first])
        for room in conflict[1]:
            missed = demands.get(load + room, 0) if room < size else 0
            left[room] = max(missed, demands.get(load + size + room, 0) - worth) - value
        return applies(problem, conflict, [k for k in free if k != first], left)

    if not isinstance(step, list):
        return meets(step, None)
    firsts = zip(step, _first_items(problem, free, load), strict=True)
    return value < max(demands.values()) and all(meets(*pair) for pair in firsts)


def _is_stopped(
    problem: Problem,
    demands: Demands,
    free: list[int],
    load: int,
    value: int,
    step: Json,
    known: list[Conflict],
) -> bool:
    """Where a misfit stops, a prefix must serve every capacity until the next one fits.

    Take the items by size. `best[room]` bounds the value, within that room past the core, of the
    prefixes before an order's first item of this size or more. No prefix in a room below `start`
    can wait for such an item. So at `start` only those prefixes are at hand.
    """
    width = whole(step, problem.low) - load + 1
    tick(8 * width)
    need = list(accumulate((demands.get(load + room, 0) for room in range(width)), max))
    first = next(_first_items(problem, free, load), None)
    if value < need[-1 if first is None else min(problem.sizes[first], width) - 1]:
        return True
    best, start = [value] * width, 0
    for size, worth in [*sorted((problem.sizes[k], problem.values[k]) for k in free), (width, 0)]:
        while best[start] < need[min(start + size, width) - 1]:
            if best[start] < need[start]:
                return True
            start += 1
        tick()
        best[start + size :] = map(max, best[start + size :], [x + worth for x in best[start:]])
    return False
