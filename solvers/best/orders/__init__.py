"""The best order."""

from solvers.best.orders.settle import settle

__all__ = ["settle"]
