"""What kernels may call besides each other. `jit.py` gives each its own machine code."""

from typing import Any, TypeAlias

Ints: TypeAlias = Any  # an int64 array for Numba; for Python, a view of one or an array of objects


def product_reaches(a: int, b: int, c: int, d: int) -> bool:
    """a·b ≥ c·d. As machine code the products have 128 bits, so they cannot wrap."""
    return a * b >= c * d


def borrowed(array: Ints) -> Ints:
    """A kernel's own argument, which outlives the call. Machine code then counts no references to
    it or its slices, which takes most of the time where small helpers pass many arrays."""
    return array
