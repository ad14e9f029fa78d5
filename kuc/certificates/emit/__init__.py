"""How do the engines' steps become proofs in the checker's terms? Nothing here has to be trusted.

Start with `drafts.py`, which has a function for each kind of claim.
"""
