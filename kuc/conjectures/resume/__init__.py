"""Can stopped work go on where it was, and is it still the same work?

Start with `checkpoint.py`. `state_file.py` stores and locks, and `fingerprints.py` tells one user's
function from another.
"""
