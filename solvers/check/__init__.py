"""One policy: is it α-robust, and what is its factor?"""

from solvers.check.question import ENGINES, check

__all__ = ["ENGINES", "check"]
