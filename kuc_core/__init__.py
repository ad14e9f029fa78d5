"""What are items and policies, and what does a policy pack? Nothing here searches.

Start with `instance.py`, then `policies.py` and `packing.py`. `numbers.py` makes numbers exact,
`universal.py` and `greedy.py` are the paper's polynomial algorithms, and `files` reads and writes.
`set_instance.py` has the items whose values do not add up.
"""
