"""Which layout has this file of items, and where do its cells stand?

Start with `detection.py`, which lists the layouts. Each has a module that only finds the cells, and
leaves their meaning to `kuc_core.tables`.
"""
