"""The SAT engines. `circuit` and `formulas` build clauses and need no solver."""
