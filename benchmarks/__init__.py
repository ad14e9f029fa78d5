"""kuc beside general solvers. Run `python -m benchmarks`; docs/benchmarks.md has the results."""
