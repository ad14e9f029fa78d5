"""That no decision tree packs a needed value at each of some capacities.

All that a tree can learn is that the capacity is one of those from `low` to `high`, numbered in
increasing order. A *position* is the packed items and such a range. It is *lost* if no tree serves
all of the range from there, and then it is also lost with a wider range.
"""

from bisect import bisect_left
from collections import defaultdict

from .conflicts import Demands
from .problem import Problem
from .reading import Json, listed, require, whole
from .work import tick


def check_game(problem: Problem, demands: Demands, probes: bool, proof: Json) -> str:
    capacities, positions = sorted(demands), listed(proof)
    needs = [demands[capacity] for capacity in capacities]
    ranges: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by the packed items' bits
    useful = [k for k, size in enumerate(problem.sizes) if size <= capacities[-1]]

    def is_lost(packed: int, low: int, high: int) -> bool:
        return any(low <= a and b <= high for a, b in ranges.get(packed, ()))

    for done, (bits, first, last) in enumerate(map(listed, positions)):
        tick(0, f"{done:,} of {len(positions):,} positions")
        packed, low, high = int(bits, 16), whole(first), whole(last)
        size = sum(problem.sizes[k] for k in useful if packed >> k & 1)
        value = sum(problem.values[k] for k in useful if packed >> k & 1)
        require(value < max(needs[low : high + 1]), "a position is won by stopping")
        # Of unpacked items that are alike, trying one is as good as trying another.
        unpacked = {
            (problem.sizes[k], problem.values[k]): k for k in useful[::-1] if not packed >> k & 1
        }
        for item in unpacked.values():
            fits = max(bisect_left(capacities, size + problem.sizes[item]), low)
            if fits > high:
                continue  # it surely misses, and so tells nothing
            # Each move has an outcome that is lost. One that surely fits can only be packed.
            if problem.stops:
                misses_lose = any(value < need for need in needs[low:fits])
            else:
                misses_lose = is_lost(packed, low, fits - 1)
            require(misses_lose or is_lost(packed | 1 << item, fits, high), "a try may win")
            if probes and fits > low:
                is_refuted = is_lost(packed, low, fits - 1) or is_lost(packed, fits, high)
                require(is_refuted, "a probe may win")
        ranges[packed].append((low, high))
    require(is_lost(0, 0, len(capacities) - 1), "the first position is not shown to be lost")
    return f"{len(positions):,} lost positions rule out every tree"
