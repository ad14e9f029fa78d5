"""How does another solver get the question whether an order violates alpha?

Start with `formats.py`. `violation.py` states the question, and each format has a file.
"""
