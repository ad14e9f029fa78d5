"""Exact numbers, instances, policies, the polynomial algorithms and file formats."""
