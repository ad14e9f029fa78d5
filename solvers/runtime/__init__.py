"""How does a search keep to its limits, get compiled, and spread over cores?

Start with `limits.py`. Then `kernel.py` is about compiling, and `runner.py` about workers.
"""
