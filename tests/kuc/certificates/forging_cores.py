"""Proofs by cores of false claims. Each would pass with the slip in the checker named above it."""

import json
from functools import partial
from itertools import product

from tests.kuc.certificates.forging import SAMPLES, about, changed

STEPS = ("evidence", "lower", "cores")


def forged(sizes, values, capacities, steps, conflicts=(), alpha=1, model="discard"):
    """That no order meets alpha at these capacities. A conflict is a true (mask, room, need)."""

    def rival(capacity):
        subsets = product(*([(), (item,)] for item in zip("abcd", sizes, values)))
        packings = (sum(subset, ()) for subset in subsets)
        fitting = (p for p in packings if sum(size for _, size, _ in p) <= capacity)
        best = max(fitting, key=lambda p: sum(value for *_, value in p))
        return {"capacity": capacity, "items": [name for name, *_ in best]}

    nodes = [{"items": f"{m:x}", "demands": [demand], "reason": None} for m, *demand in conflicts]
    proof = {"blocking": list(map(rival, capacities)), "cores": steps, "conflicts": nodes}
    claim = {"kind": "impossible", "alpha": alpha, "policies": "universal"}
    return about(sizes, values, claim, {"lower": proof}, model=model, capacities=capacities)


stopped = partial(forged, model="stop")


def false_claims():
    # The lightest load is left out; the fullest load is left out; no core fills the least capacity.
    yield forged([1], [1], [1], [])
    # Undecided items are worth nothing; the core is worth nothing.
    yield forged([1], [1], [1], [0], [(1, 0, 1)])
    # Decided items are worth nothing.
    yield forged([1], [1], [1], [None, 0], [(1, 0, 1)])
    # Nothing more need be packed; the core must beat the demands.
    yield forged([1], [1], [1], [None, []])
    # A core has no two twins.
    yield forged([1, 1], [5, 2], [2], [None, None])
    # An item needs its poorer twins.
    yield forged([1, 1], [5, 2], [2], [None])
    # Loads go by the smallest item.
    yield forged([1, 4], [4, 5], [2], [])
    # The poorest completion counts.
    yield forged([1, 1], [3, 4], [1, 2], [0], [(3, 0, 1)])
    # An item that just misses is not first.
    yield forged([1, 2], [2, 3], [1, 2], [None, 0, []], [(2, 1, 1)])
    # An item misses the room of its size.
    yield forged([1, 2], [2, 3], [1, 2], [None, 0, [1]], [(2, 1, 1), (1, 2, 3)])
    # A miss stops in either model.
    yield forged([1, 2], [2, 3], [1, 2], [None, 2, 2])
    # Items left out of the core are gone.
    yield forged([1, 2], [3, 5], [2, 3], [None, 0, None, 0], [(2, 1, 1)])
    # Undecided items are gone; a conflict's items do not matter.
    yield forged([3, 1], [5, 2], [1, 4], [0, 1], [(2, 3, 3), (2, 4, 3)])
    # An item misses every room.
    yield forged([3, 1], [5, 2], [1, 4], [[0, 1], [2]], [(3, 2, 3), (2, 3, 3), (2, 4, 3)])
    # The first item is worth nothing.
    yield forged([3, 1], [5, 2], [1, 4], [[0, 1], [2]], [(3, 2, 3), (3, 0, 1), (3, 1, 3)])
    # The first item takes one more.
    yield forged([3, 1], [5, 2], [1, 4], [0, 1], [(3, 2, 3), (3, 0, 1)])
    # First items are left over.
    yield forged([3, 1], [5, 2], [1, 4], [[], []])
    # No case leaves the item out.
    yield forged([3, 2], [3, 2], [3, 4], [None, 0], [(3, 1, 1)])
    # An item is the twin of smaller ones.
    yield forged([3, 2], [3, 2], [3, 4], [None, None, 0], [(3, 1, 1)])
    # The last completion counts.
    yield forged([1, 3, 4], [2, 2, 5], [4], [0, 1, 2], [(7, 0, 1), (7, 1, 3), (7, 3, 3)])
    # One first item is enough.
    yield forged([2, 1, 3], [4, 3, 1], [1, 4, 5], [[0, 0, 0], [0, 1]], [(7, 0, 1), (7, 1, 4)])
    # The poorer twin comes first.
    yield forged([4, 4, 1], [5, 4, 4], [3, 4, 9], [None, 0, [1]], [(3, 3, 1), (7, 0, 1)])
    # The first item's twins are used up.
    yield forged([4, 4, 1], [5, 4, 4], [3, 4, 9], [None, 0, [1]], [(3, 3, 1), (4, 5, 5)])
    # An item is the twin of larger ones.
    yield forged(
        [1, 2, 2, 3],
        [5, 3, 3, 5],
        [5, 7],
        [None, None, None, 0, None, 1, None, None, None, None, None, None, 2],
        [(15, 0, 1), (14, 1, 1), (15, 2, 6)],
    )
    # The core must beat the need; the sweep starts without the core; the sweep always closes.
    yield stopped([1], [1], [1], [1])
    # The core waits for the largest item.
    yield stopped([1, 2], [3, 5], [2, 3], [3, 3])
    # A need comes one room early; a prefix serves the room where the next fits; the sweep starts at
    # room 1; a prefix waits one room longer; a room must beat its need; a room that cannot wait
    # fails; an item is not added at the start.
    yield stopped([3, 1], [5, 2], [1, 4], [4, 4])
    # Needs add up.
    yield stopped([4, 1], [2, 3], [1, 3, 4], [4, 4])
    # A prefix must beat the need to wait.
    yield stopped([2, 1, 3], [4, 3, 1], [1, 4, 5], [5, 5])
    # An item is always taken.
    yield stopped([3, 3, 4], [4, 3, 1], [4, 7, 10], [10, None, 10, 10])
    # The sweep goes by position; the sweep skips a room.
    yield stopped([2, 1, 1], [5, 3, 1], [1, 2, 4], [4, 4], alpha="5/4")
    # Without items there is no load to try.
    yield forged([], [], [], []) | {"scenario": json.loads(SAMPLES["impossible"])["scenario"]}


def ill_formed():
    """Complaints, each with a proof that earns it."""
    for name in ("cores", "cores-stop"):
        steps = json.loads(SAMPLES[name])["evidence"]["lower"]["cores"]
        yield "a case has no step", changed(SAMPLES[name], STEPS, steps[:-1])
        yield "a step has no case", changed(SAMPLES[name], STEPS, [*steps, None])
    yield "names no blocking capacity", stopped([1], [1], [1], [10**15])
    golden = ("instance", "items", 0, "value")
    yield "whole numbers", changed(json.dumps(forged([1], [1], [1], [])), golden, "sqrt(5)")
    # The loads in between, which no items add up to, cost neither time nor memory.
    yield "a case has no step", forged([10**15, 10**15 + 1], [1, 1], [2 * 10**15], [])
