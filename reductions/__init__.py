"""Reductions as rules between problems, and the means to verify them."""
