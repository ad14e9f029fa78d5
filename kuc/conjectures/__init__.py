"""Is a conjecture true? The files here are the language that `hunt` and `prove` share.

Start with `quantities.py`, the table of what a conjecture may speak of. `expressions.py` compiles
the text, `goal.py` adds users' own functions, and `space.py` lists the instances.
"""
