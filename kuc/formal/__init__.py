"""Does Lean accept the proofs in `formal/`, and does its checker accept a certificate?

Start with `proofs.py` or `checker.py`. `package.py` builds the sources in the user's cache,
by `lean.py`.
"""
