"""The best lottery over orders, as a zero-sum game against the capacity."""

from solvers.best.lotteries.lottery import Lottery, best_lottery

__all__ = ["Lottery", "best_lottery"]
