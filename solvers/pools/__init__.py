"""Where chunks of work run. `solvers.runner` hands them out."""
