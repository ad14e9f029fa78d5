"""Is an algorithm's policy within a bound, on all instances of a branch?

Start with `paths.py`, then `lemmas.py`. `replay.py` tests the paths on real numbers.
"""
