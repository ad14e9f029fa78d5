"""The best policy of each kind."""

from solvers.best.answer import ENGINES, best

__all__ = ["ENGINES", "best"]
