"""The named orders of the instance on a desk, and an order's factor."""

from solvers.runtime.kernel import inlined, product_reaches
from solvers.tiny.workspace import LOW, STEPS, STOPS, Desk, N, list_steps, misses

UNIVERSAL, UNIVERSAL_UD, DENSITY, FILE, ALL_FIT = range(5)


@inlined
def _is_denser(desk: Desk, i: int, j: int) -> bool:
    sizes, values = desk.sizes, desk.values
    is_no_less = product_reaches(values[i], sizes[j], values[j], sizes[i])
    return is_no_less & ((i > j) | (not product_reaches(values[j], sizes[i], values[i], sizes[j])))


@inlined
def arrange(desk: Desk, rule: int) -> None:
    """Each rule inserts the items one by one, as in `kuc_core.pseudocode`."""
    n, sizes, values, order = desk.state[N], desk.sizes, desk.values, desk.order
    for count in range(n):
        item, place = count if rule == FILE else desk.ascending[count], 0
        size, rivals = sizes[item], 0
        for other in range(n if rule == UNIVERSAL else 0):
            rivals += values[other] * ((sizes[other] <= size) & _is_denser(desk, other, item))
        if rule == FILE:
            place = count
        elif rule == UNIVERSAL_UD:  # size < φ·old
            while place < count:
                old = sizes[order[place]]
                if product_reaches(size, size - old, old, old):
                    break
                place += 1
        elif rule != UNIVERSAL or values[item] <= rivals:
            while place < count and _is_denser(desk, order[place], item):
                place += 1
        _insert(desk, count, place, item)
    last = before = 0
    for position in range(n if rule == ALL_FIT else 0):
        last = position if values[order[position]] > before else last
        before += values[order[position]]
    _insert(desk, last, 0, order[last])


@inlined
def _insert(desk: Desk, end: int, place: int, item: int) -> None:
    order = desk.order
    for position in range(end, place, -1):
        order[position] = order[position - 1]
    order[place] = item


@inlined
def order_factor(desk: Desk, top: int, bottom: int, strict: bool) -> tuple[int, int]:
    """As (optimum, packed); but (0, 1) if it meets the bar, which rises to each ratio that misses.

    The stack has the pieces still to follow: position, load, value and the capacity they end at.
    """
    n, stops, low = desk.state[N], desk.state[STOPS], desk.state[LOW]
    sizes, values, order, stack = desk.sizes, desk.values, desk.order, desk.stack
    is_met = not misses(1, 1, top, bottom, strict)
    if not is_met:
        top, bottom, strict = 1, 1, False
    list_steps(desk)
    steps, optima, step = desk.steps, desk.optima, desk.state[STEPS] - 1
    stack[0], stack[1], stack[2], stack[3], height = 0, 0, 0, steps[step + 1], 4
    while height:
        height -= 4
        position, load, packed = stack[height], stack[height + 1], stack[height + 2]
        end = stack[height + 3]
        while steps[step] >= end:  # the pieces come from the top down
            step -= 1
        while position < n and misses(optima[step], packed, top, bottom, strict):
            item = order[position]
            position, grown = position + 1, load + sizes[item]
            if stops and grown >= end:
                break
            if low < grown < end:
                stack[height], stack[height + 1] = n if stops else position, load
                stack[height + 2], stack[height + 3] = packed, grown
                height += 4
            if grown < end:
                load, packed = grown, packed + values[item]
        if misses(optima[step], packed, top, bottom, strict):
            top, bottom, strict, is_met = optima[step], packed, False, False
    return (0, 1) if is_met else (top, bottom)
