"""The optimum and an order's value as exact step functions of the capacity, for pictures."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from kuc_core.instance import Order
from kuc_core.scaling import Scaled
from kuc_core.surd import Exact
from solvers.check import exhaustive
from solvers.check.frontier.pieces import Line, order_pieces
from solvers.check.frontier.sweep import in_order
from solvers.knapsack.solve import find_subset
from solvers.knapsack.staircase import staircase
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_MOST_STEPS = 150_000
_MOST_CELLS = 2 * 10**9
_ZOOM_STEPS = 14


@dataclass(frozen=True)
class Curves:
    """The optimum and each order's value from `capacities[k]` to the next, or to `end`."""

    capacities: list[Exact]
    end: Exact
    optimum: list[Exact]
    packed: list[list[Exact]]


def overview(scaled: Scaled, orders: Sequence[Order], budget: Budget) -> Curves:
    """From capacity 0 to the total size, or as far as the number of steps stays drawable."""
    if not scaled.rational:
        capacities, optimum, _ = map(list, zip(*exhaustive.optima(scaled, budget)))
        packed = [
            [exhaustive.packed_value(scaled, order, c) for c in capacities] for order in orders
        ]
        return Curves(capacities, scaled.total_size, optimum, packed)
    stock, smallest = Stock.of(scaled), min(scaled.sizes, default=1)
    found = Curves([0], smallest, [0], [[0] for _ in orders])
    growth = max(2, scaled.total_size.bit_length() // 40)
    while found.end <= scaled.total_size:
        top = min(int(found.end) << (growth - 1), scaled.total_size)
        fitting = stock.up_to(top)
        if len(fitting) * min(top, 20 * _MOST_STEPS) > _MOST_CELLS:
            break
        stairs = staircase(fitting, 0, top, _MOST_STEPS, budget)
        steps = [_order_steps(scaled, order, fitting, top + 1, budget) for order in orders]
        if not stairs.exact or len(stairs.sizes) > _MOST_STEPS or None in steps:
            break
        curves = [(stairs.sizes.tolist(), stairs.values.tolist()), *filter(None, steps)]
        capacities = sorted({capacity for starts, _ in curves for capacity in starts})
        optimum, *packed = ([ys[bisect_right(xs, c) - 1] for c in capacities] for xs, ys in curves)
        found = Curves(capacities, top + 1, optimum, packed)
    return found


def _order_steps(
    scaled: Scaled, order: Order, stock: Stock, end: int, budget: Budget
) -> tuple[list[int], list[int]] | None:
    line = Line.below(*in_order(scaled, order), end, scaled.stops)
    pieces = order_pieces(line, stock, 0, end, None, 3 * _MOST_STEPS, budget)
    return None if pieces is None else (pieces.first.tolist(), pieces.value.tolist())


def close_up(scaled: Scaled, order: Order, centre: Exact, budget: Budget) -> Curves:
    """A few steps to either side of `centre`, however narrow they are."""
    if not scaled.rational:
        whole = overview(scaled, [order], budget)
        at = bisect_right(whole.capacities, centre) - 1
        part = slice(max(at - 4, 0), at + 5)
        end = whole.capacities[min(part.stop, len(whole.capacities) - 1)]
        return Curves(
            whole.capacities[part], end, whole.optimum[part], [p[part] for p in whole.packed]
        )
    stock = Stock.of(scaled)

    def step_at(capacity: int) -> tuple[int, int]:
        """Where the step that holds `capacity` begins, and the optimum on it."""
        best = find_subset(stock, capacity, 0, budget, richest=True)
        assert best is not None
        return max(best.size, _piece(scaled, order, capacity)[0]), best.value

    # The order's piece ends where its failure does, which sets the scale.
    width = _piece(scaled, order, centre)[1] - centre
    margin = 2 * width if centre > 1000 * width else max(2 * width, min(centre // 8, 12 * width))
    start, end = max(centre - margin, 0), min(centre + width + margin, scaled.total_size + 1)
    steps: list[tuple[int, int]] = []
    capacity = end - 1
    while capacity >= start and sum(begin < centre for begin, _ in steps) < _ZOOM_STEPS:
        if len(steps) == 2 * _ZOOM_STEPS and capacity > centre:  # too busy: close in on the centre
            end = centre + max((end - centre) // 4, 1)
            steps, capacity = [], end - 1
        begin, best = step_at(capacity)
        steps.append((max(begin, start), best))
        capacity = begin - 1
    capacities, optimum = map(list, zip(*reversed(steps)))
    packed = [exhaustive.packed_value(scaled, order, capacity) for capacity in capacities]
    return Curves(capacities, end, optimum, [packed])


def _piece(scaled: Scaled, order: Order, capacity: int) -> tuple[int, int]:
    """The interval around `capacity` on which the order packs the same items."""
    load, end = 0, scaled.total_size + 1
    for item in order:
        if load + scaled.sizes[item] <= capacity:
            load += scaled.sizes[item]
        else:
            end = min(end, load + scaled.sizes[item])
    return load, end
