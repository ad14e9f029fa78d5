"""Can stopped work go on where it was, and is it still the same work?

Start with `state_file.py`. `fingerprints.py` tells one user's function from another.
"""
