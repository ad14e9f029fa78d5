"""kuc's outer loop around a peer: serve a few capacities, check all, add one that fails."""

import math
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


def best_factor(peer, sizes, values, order, deadline):
    """The best order's factor. A table checks each order, which is quicker than the peer would."""
    optimum = np.zeros(sum(sizes) + 1, dtype=np.int64)
    for size, value in zip(sizes, values):
        optimum[size:] = np.maximum(optimum[size:], optimum[:-size] + value)
    best, capacities = Fraction(sum(values) + 1), set()
    while order is not None:
        room, packed = np.arange(len(optimum)), np.zeros_like(optimum)
        for item in order:
            fits = room >= sizes[item]
            room -= fits * sizes[item]
            packed += fits * values[item]
        failing = _reaching(optimum, packed, best)
        if not len(failing):
            worst = int(np.argmax(optimum / np.maximum(packed, 1)))
            best = Fraction(int(optimum[worst]), int(packed[worst]))
            failing = _reaching(optimum, packed, best)
        if best == 1:
            break
        capacities.add(int(failing[0]))
        demands = {c: int(optimum[c]) // best + 1 for c in capacities}
        order = peer.arrange(sizes, values, demands, deadline)
    return best


def _reaching(optimum, packed, factor):
    return np.flatnonzero(
        (optimum * factor.denominator >= packed * factor.numerator) & (optimum > 0)
    )
