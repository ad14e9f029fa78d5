"""Certificates of version 1, whose proofs are DRAT refutations of the `sat` engine's formulas."""
