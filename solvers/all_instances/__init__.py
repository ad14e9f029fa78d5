"""Does a bound hold on all instances of n items? Each case is a system of inequalities.

Start with `cases.py`. `conditions.py` cuts the instances into branches. A best policy's cases are
in `rankings.py` and `policies.py`, an algorithm's in `paths.py` and `lemmas.py`. `simplex.py` shows
a case to be empty. `rivalries.py` compares two quantities, and `ascent.py` seeks a hard instance.
"""
