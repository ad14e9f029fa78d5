"""How does a question become clauses, and who solves them?

Start with `formulas.py`, which builds on `circuit.py` and needs no solver. `solver.py` runs one.
"""
