"""What do the cells of a table mean, whichever file or frame they came from?

Start with `items.py`, which turns cells into sizes and values for all layouts.
"""
