"""Which lottery over orders is best? It is a zero-sum game against the capacity.

Start with `lottery.py`, which plays the game that `settle.py` sets up. `games.py` solves a small
game, and `response.py` finds an order to add.
"""

from solvers.best.lotteries.settle import settle

__all__ = ["settle"]
