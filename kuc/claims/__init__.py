"""What evidence can kuc produce for each numbered statement of the paper?

Start with `run.py`, which lists the statements.
"""
