"""Where does a chunk of work run? `solvers.runtime.runner` hands the chunks out.

Start with `processes.py`, for this machine. `cluster.py` is for Dask.
"""
