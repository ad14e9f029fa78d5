"""Which set functions are there, and what is true of one?

`values.py` works on the list of a function's 2^n values. `classes.py` lists the classes, each of
which is one file beside it.
"""
