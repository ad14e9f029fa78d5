"""kuc's outer loop around a peer: serve a few capacities, check all, add one that fails."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np


def exists(peer, sizes, values, order, alpha, deadline):
    """Whether an order reaches alpha. The peer does the checking too, as the numbers are huge."""
    demands = {}
    while order is not None:
        found = peer.violation(sizes, values, order, alpha, deadline)
        if found is None:
            return True
        demands[found[0]] = math.ceil(found[1] / alpha)
        order = peer.arrange(sizes, values, demands, deadline)
    return False


def best_factor(peer, scaled, order, deadline):
    *_, best = _factors(peer, scaled, order, deadline)
    return best


def factor_reached(peer, scaled, order, deadline):
    with suppress(TimeoutError):
        for best in _factors(peer, scaled, order, deadline):  # noqa: B007
            pass
    return best


def _factors(peer, scaled, order, deadline):
    """Ever better ones. A table checks each order, which is quicker than the peer would."""
    sizes, values, stops = scaled.sizes, scaled.values, scaled.stops
    optimum = np.zeros(scaled.high + 1, dtype=np.int64)
    for size, value in zip(sizes, values):
        optimum[size:] = np.maximum(optimum[size:], optimum[:-size] + value)
    possible = np.array(scaled.points) if scaled.points else np.arange(scaled.low, scaled.high + 1)
    optimum, best, places = optimum[possible], Fraction(sum(values) + 1), set()
    while order is not None:
        room, packed = possible.copy(), np.zeros_like(optimum)
        for item in order:
            fits = room >= sizes[item]
            room = (room - fits * sizes[item]) * (fits if stops else 1)
            packed += fits * values[item]
        failing = _reaching(optimum, packed, best)
        if not len(failing):
            worst = int(np.argmax(optimum / np.maximum(packed, 1)))
            yield (best := Fraction(int(optimum[worst]), max(int(packed[worst]), 1)))
            failing = _reaching(optimum, packed, best)
        if best == 1:
            break
        places.add(int(failing[0]))
        demands = {int(possible[k]): int(optimum[k]) // best + 1 for k in places}
        order = (peer.nest if stops else peer.arrange)(sizes, values, demands, deadline)


def _reaching(optimum, packed, factor):
    return np.flatnonzero(
        (optimum * factor.denominator >= packed * factor.numerator) & (optimum > 0)
    )
