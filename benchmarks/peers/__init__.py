"""The same questions as models for general solvers. Nothing here uses kuc's engines.

Each peer module has `violation` and `arrange`, on whole numbers, and raises TimeoutError at its
deadline. `existence` runs the same outer loop on top of either.
"""
