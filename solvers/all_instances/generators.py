"""Notice a draw from a generator of random numbers, wherever it is kept.

A tracer is not told when compiled code draws. But a draw changes the generator's state, and the
garbage collector knows every generator in the process.
"""

import gc
import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import sympy.core.random

# sympy shuffles the order of its own deductions, which changes no result.
SYMPYS_OWN = getattr(sympy.core.random, "_assumptions_rng", None)
# It also tries random points to compare surds. The tracer sees a user's draw from that.
_IGNORED = (SYMPYS_OWN, sympy.core.random.rng)
_Generator = random.Random | np.random.BitGenerator


class DrawError(Exception):
    """There was a draw."""


class Generators:
    """Those of the process. Listing them takes some 30 ms, so one list serves many calls."""

    def __init__(self) -> None:
        self._known: list[_Generator] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Generators, ()  # a worker has others

    @contextmanager
    def untouched(self) -> Iterator[None]:
        """Raise DrawError if the block draws. It needs automatic collection to be off.

        A generator that the block makes and keeps is still young after it. So it joins the list,
        and its next draw is noticed.
        """
        if self._known is None:
            self._known = _among(_all_objects())
        before = list(map(_state_of, self._known))
        yield
        if before != list(map(_state_of, self._known)):
            raise DrawError
        self._known += [new for new in _among(gc.get_objects(0)) if new not in self._known]


def _all_objects() -> list[object]:
    if not gc.get_freeze_count():
        return gc.get_objects()
    gc.unfreeze()  # a worker freezes what it inherits
    objects = gc.get_objects()
    gc.freeze()
    return objects


def _among(objects: list[object]) -> list[_Generator]:
    kinds = {kind for kind in set(map(type, objects)) if issubclass(kind, _Generator)}
    found: Iterable[object] = (x for x in objects if type(x) in kinds) if kinds else ()
    return [x for x in found if isinstance(x, _Generator) and x not in _IGNORED]


def _state_of(generator: _Generator) -> object:
    if isinstance(generator, random.Random):
        return random.Random.getstate(generator)
    children = getattr(generator.seed_seq, "n_children_spawned", 0)  # these are not in the state
    return _frozen(generator.state), children


def _frozen(state: object) -> object:
    if isinstance(state, dict):
        return [_frozen(part) for part in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state
