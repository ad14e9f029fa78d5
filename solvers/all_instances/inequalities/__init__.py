"""Has a system of inequalities in sizes and densities a solution? If not, why not?

Start with `polynomials.py`, then `simplex.py`. `nonlinear.py` takes what that leaves open.
"""
