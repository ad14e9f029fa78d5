"""Limits, and the running of work on cores and clusters."""
