"""What does a user's file hold, and how is a result saved?

Start with `load.py` for items, `source_files.py` for the sources of reductions and
`policy_files.py` for policies. `disk.py` reads bytes, and writes them atomically.
"""
