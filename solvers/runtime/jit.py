"""All that kuc asks of Numba. Importing this loads it."""

import inspect
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

from solvers.runtime.compiled import product_reaches

_registered: set[Callable[..., object]] = set()


@intrinsic  # type: ignore[untyped-decorator]
def _wide_comparison(context: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    from llvmlite import ir

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.sext(number, ir.IntType(128)) for number in arguments)
        return builder.icmp_signed(">=", builder.mul(a, b), builder.mul(c, d))

    return numba.boolean(*[numba.int64] * 4), emit


overload(product_reaches, strict=False)(
    lambda a, b, c, d: lambda a, b, c, d: _wide_comparison(a, b, c, d)
)
overload(bisect_right, strict=False)(lambda a, x: lambda a, x: np.searchsorted(a, x, side="right"))


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self.announce: Callable[[], None] | None = None
        self.has_spoken = False

    def on_start(self, _: object) -> None:
        if self.announce is not None and not self.has_spoken:
            self.has_spoken = True
            self.announce()

    def on_end(self, _: object) -> None:
        pass


def compile_all(
    functions: Sequence[Callable[..., object]],
    helpers: Sequence[Callable[..., object]],
    announce: Callable[[bool], None],
) -> list[Callable[..., Any]]:
    """Machine code from Numba's cache, or else compiled now, after a call of `announce`."""
    for function in set(helpers) - _registered:
        register_jitable(function)
        _registered.add(function)
    listener, compiled = _FirstCompilation(), []
    with event.install_listener("numba:compile", listener):
        for function in functions:
            kinds = (p.annotation for p in inspect.signature(function).parameters.values())
            signature = tuple(numba.int64 if kind is int else numba.int64[::1] for kind in kinds)
            try:
                listener.announce = lambda: announce(True)
                compiled.append(numba.njit(signature, cache=True, nogil=True)(function))
            except (RuntimeError, OSError, EOFError):  # no folder takes the cache, or it is damaged
                listener.announce = lambda: announce(False)
                compiled.append(numba.njit(signature, nogil=True)(function))
    return compiled
