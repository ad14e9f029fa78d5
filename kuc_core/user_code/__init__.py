"""How does `path.py:name` become a function, here and in a worker?

Start with `loader.py`.
"""
