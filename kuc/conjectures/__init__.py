"""Conjectures, and hunts for their counterexamples and extremal instances."""
