"""One capacity: bounds on the optimum, and the searches that find it."""
