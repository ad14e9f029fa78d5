"""Whether an order violates alpha, as a formula for other solvers."""
