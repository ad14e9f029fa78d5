"""OR-Tools CP-SAT with two workers."""

import time
from itertools import combinations

from ortools.sat.python import cp_model

from benchmarks.measure import RefusedError

dot = cp_model.LinearExpr.weighted_sum


def _solve(model, deadline):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.001)
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise RefusedError
    if status == cp_model.UNKNOWN:
        raise TimeoutError
    return None if status == cp_model.INFEASIBLE else solver


def violation(sizes, values, order, alpha, deadline, capacities=None):
    """(capacity, a value that fits it) beyond alpha times what the order packs, or None."""
    if max(sum(sizes), alpha.numerator * sum(values)) >= 2**63:
        raise RefusedError  # its Python layer would round such coefficients or raise
    model, total = cp_model.CpModel(), sum(sizes)
    packed, rival = ([model.new_bool_var("") for _ in sizes] for _ in range(2))
    room = capacity = model.new_int_var(*(capacities or (0, total)), "")
    for item in order:
        model.add(room >= sizes[item]).only_enforce_if(packed[item])
        model.add(room < sizes[item]).only_enforce_if(~packed[item])
        before, room = room, model.new_int_var(0, total, "")
        model.add(room == before - sizes[item] * packed[item])
    model.add(dot(rival, sizes) <= capacity)
    model.add(alpha.denominator * dot(rival, values) > alpha.numerator * dot(packed, values))
    solver = _solve(model, deadline)
    return solver and (solver.value(capacity), solver.value(dot(rival, values)))


def arrange(sizes, values, demands, deadline):
    """An order that packs `demands[C]` at each capacity C, or None."""
    model, n = cp_model.CpModel(), len(sizes)
    place, before = [model.new_int_var(0, n - 1, "") for _ in sizes], {}
    for i, j in combinations([i for i in range(n) if sizes[i] <= max(demands)], 2):
        before[i, j] = model.new_bool_var("")
        before[j, i] = ~before[i, j]
        model.add(place[i] < place[j]).only_enforce_if(before[i, j])
        model.add(place[j] < place[i]).only_enforce_if(before[j, i])
    for capacity, need in demands.items():
        packed = {i: model.new_bool_var("") for i in range(n) if sizes[i] <= capacity}
        model.add(sum(sizes[i] * x for i, x in packed.items()) <= capacity)
        model.add(sum(values[i] * x for i, x in packed.items()) >= need)
        for i, x in packed.items():
            ahead = {j: model.new_bool_var("") for j in packed if j != i}
            for j, is_ahead in ahead.items():
                model.add_bool_and(packed[j], before[j, i]).only_enforce_if(is_ahead)
            load = sum(sizes[j] * is_ahead for j, is_ahead in ahead.items())
            model.add(load + sizes[i] > capacity).only_enforce_if(~x)
    solver = _solve(model, deadline)
    return solver and sorted(range(n), key=lambda i: solver.value(place[i]))


def nest(sizes, values, demands, deadline):
    """`arrange` for when a misfit stops: each capacity packs what the one before does."""
    model, rows = cp_model.CpModel(), []
    for capacity, need in sorted(demands.items()):
        packed = [model.new_bool_var("") for _ in sizes]
        model.add(dot(packed, sizes) <= capacity)
        model.add(dot(packed, values) >= need)
        for before, now in zip(rows[-1] if rows else (), packed):
            model.add_implication(before, now)
        rows.append(packed)
    solver = _solve(model, deadline)

    def rank(i):
        return -sum(solver.value(row[i]) for row in rows), -values[i] / sizes[i]

    return solver and sorted(range(len(sizes)), key=rank)
