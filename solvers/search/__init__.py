"""Branch and bound over the prefixes of an order."""

from solvers.search.prefixes import PrefixSearch

__all__ = ["PrefixSearch"]
