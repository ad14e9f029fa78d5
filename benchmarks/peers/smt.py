"""Z3, in linear integer arithmetic."""

import time

import z3


def _solve(solver, deadline):
    solver.set(timeout=max(int(1000 * (deadline - time.monotonic())), 1))
    status = solver.check()
    if status == z3.unknown:
        raise TimeoutError
    return solver.model() if status == z3.sat else None


def _dot(chosen, numbers):
    return z3.Sum([z3.If(x, numbers[i], 0) for i, x in chosen.items()] or [z3.IntVal(0)])


def _number(model, term):
    return model.eval(term, model_completion=True).as_long()


def violation(sizes, values, order, alpha, deadline):
    """(capacity, a value that fits it) beyond alpha times what the order packs, or None."""
    solver = z3.Solver()
    packed, rival = ({i: z3.FreshBool() for i in order} for _ in range(2))
    room = capacity = z3.FreshInt()
    for item in order:
        before, room = room, z3.FreshInt()
        solver.add(packed[item] == (before >= sizes[item]))
        solver.add(room == before - z3.If(packed[item], sizes[item], 0), room >= 0)
    solver.add(_dot(rival, sizes) <= capacity)
    solver.add(alpha.denominator * _dot(rival, values) > alpha.numerator * _dot(packed, values))
    model = _solve(solver, deadline)
    return (
        None if model is None else (_number(model, capacity), _number(model, _dot(rival, values)))
    )


def arrange(sizes, values, demands, deadline):
    """An order that packs `demands[C]` at each capacity C, or None."""
    solver, place = z3.Solver(), [z3.FreshInt() for _ in sizes]
    for capacity, need in demands.items():
        packed = {i: z3.FreshBool() for i, size in enumerate(sizes) if size <= capacity}
        solver.add(_dot(packed, sizes) <= capacity, _dot(packed, values) >= need)
        for i, x in packed.items():
            ahead = {j: z3.And(y, place[j] < place[i]) for j, y in packed.items() if j != i}
            solver.add(z3.Or(x, _dot(ahead, sizes) + sizes[i] > capacity))
    model = _solve(solver, deadline)
    if model is None:
        return None
    return sorted(range(len(sizes)), key=lambda i: _number(model, place[i]))
