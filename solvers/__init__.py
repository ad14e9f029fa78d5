"""How is each question answered exactly, within limits? Each has a folder.

Start with `check`, for one policy. `best`, `all_instances` and `tiny` build on it, and
`knapsack`, `sat` and `runtime` serve them all. `verdict.py` is what every answer has.
"""
