"""Does a bound hold on all instances of a few items, and what is the tight one?

Start with `proving.py`. `case_runner.py` goes through the cases of `solvers.all_instances`, and
`supremum.py` closes in on the tight constant.
"""
