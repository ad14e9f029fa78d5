"""The best decision tree."""

from solvers.best.trees.settle import MOST_ITEMS, settle

__all__ = ["MOST_ITEMS", "settle"]
