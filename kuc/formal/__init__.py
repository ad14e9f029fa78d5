"""Does Lean accept the proofs in `formal/`?

Start with `proofs.py`. `package.py` builds the sources in the user's cache, by `lean.py`.
"""
