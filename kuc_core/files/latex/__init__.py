"""How do numbers, names and tables go into a paper, without any LaTeX package?

Start with `results.py`. `tabular.py` fits a table to the page, and `escaping.py` guards names.
"""
