"""Where chunks of work run. `solvers.runtime.runner` hands them out."""
