"""One policy: is it α-robust, and what is its factor?"""

from solvers.check.checking import ENGINES, check

__all__ = ["ENGINES", "check"]
