"""The best lottery over orders, as a zero-sum game against the capacity."""

from solvers.best.lotteries.lottery import settle

__all__ = ["settle"]
