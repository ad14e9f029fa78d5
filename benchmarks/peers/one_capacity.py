"""One knapsack problem. Each function returns the optimum, or None at its limit."""

from ortools.algorithms.python import knapsack_solver
from ortools.sat.python import cp_model

from benchmarks.measure import RefusedError


def by_cp_sat(sizes, values, capacity, seconds):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    chosen = [model.new_bool_var("") for _ in sizes]
    model.add(cp_model.LinearExpr.weighted_sum(chosen, sizes) <= capacity)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, values))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, seconds
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    return sum(value for value, x in zip(values, chosen) if solver.value(x))


def by_branch_and_bound(sizes, values, capacity, seconds):
    kind = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    solver = knapsack_solver.KnapsackSolver(kind, "peer")
    solver.set_time_limit(seconds)
    solver.init(list(values), [list(sizes)], [capacity])
    best = solver.solve()
    return best if solver.is_solution_optimal() else None


def by_bit_set(sizes, values, capacity, seconds):
    """It finds the optimum, but no packing."""
    if sizes != values:
        raise RefusedError
    sums, mask = 1, (2 << capacity) - 1
    for size in sizes:
        sums = (sums | sums << size) & mask
    return sums.bit_length() - 1


PEERS = {"CP-SAT": by_cp_sat, "OR-Tools knapsack": by_branch_and_bound, "bit set": by_bit_set}
