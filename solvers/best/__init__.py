"""The best policy of each kind."""

from solvers.best.question import ENGINES, best

__all__ = ["ENGINES", "best"]
