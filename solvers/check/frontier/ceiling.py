"""A quick upper bound on an order's factor, for a search that stopped at a limit."""

from itertools import pairwise

import numpy as np

from kuc_core.instance import Order
from kuc_core.numbers import Ratio, ratio
from kuc_core.scaling import Whole
from solvers.check.frontier.sweep import Prefixes, in_order
from solvers.knapsack.stock import Stock

_MOST_TERMS = 4000


def factor_ceiling(scaled: Whole, order: Order, start: int) -> Ratio:
    """No capacity from `start` on has a higher ratio than this."""
    stock, start = Stock.of(scaled), max(start, scaled.low)
    sizes, values = in_order(scaled, order)
    if not len(stock):
        return 1
    prefixes = Prefixes.of(sizes, values, stock)
    start = max(start, int(stock.sizes.min()))
    # Each term is (from, to, a value that is surely packed in between).
    marks = np.unique(np.geomspace(1, len(order), _MOST_TERMS).round().astype(np.int64)).tolist()
    terms = [
        (prefixes.starts[a], prefixes.starts[b], prefixes.values[a]) for a, b in pairwise(marks)
    ]
    # Below the first item's size, the first item that fits is packed: a record low in size.
    lows = np.minimum.accumulate(sizes)
    records = [0] if scaled.stops else [0, *(np.flatnonzero(lows[1:] < lows[:-1]) + 1).tolist()]
    terms += [(sizes[b], sizes[a], values[b]) for a, b in pairwise(records)]
    terms.append((0, sizes[records[-1]], 0))
    ratios = (
        ratio(stock.bound_at(min(int(to) - 1, scaled.high)), int(packed))
        for begin, to, packed in terms
        if to > start and begin <= scaled.high
    )
    return max([1, *ratios])
