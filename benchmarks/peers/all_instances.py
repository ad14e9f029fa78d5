"""A bound for all instances of n items as one Z3 formula, which a counterexample satisfies."""

from itertools import permutations, product

import z3


def _beaten(sizes, values, packed_at, alpha):
    """At the size of some set, that set is worth more than alpha times what is packed."""
    rivals = [bits for bits in product((0, 1), repeat=len(sizes)) if any(bits)]

    def total(numbers, bits):
        return z3.Sum([x for x, bit in zip(numbers, bits) if bit])

    return z3.Or([total(values, r) > alpha * packed_at(total(sizes, r)) for r in rivals])


def _packing(rows):
    def packed_at(room):
        packed = 0
        for size, value in rows:
            fits = size <= room
            room, packed = z3.If(fits, room - size, room), z3.If(fits, packed + value, packed)
        return packed

    return packed_at


def _universal(sizes, values):
    """Algorithm 2, for items that are listed by size: (size, value) at each place."""
    items, rows = range(len(sizes)), []

    def is_denser(i, j):
        own, other = values[i] * sizes[j], values[j] * sizes[i]
        return own >= other if i > j else own > other

    for i in items:
        rivals = [z3.And(is_denser(j, i), sizes[j] <= sizes[i]) for j in items if j != i]
        others = [values[j] for j in items if j != i]
        is_swap = values[i] > z3.Sum([0, *(z3.If(r, v, 0) for r, v in zip(rivals, others))])
        passes = [values[i] * size < value * sizes[i] for size, value in rows]
        rows = _inserted(rows, (sizes[i], values[i]), z3.Not(is_swap), passes)
    return rows


def _universal_ud(sizes, phi):
    rows = []
    for size in sizes:
        rows = _inserted(rows, (size, size), z3.BoolVal(True), [size < phi * s for s, _ in rows])
    return rows


def _inserted(rows, new, moves, passes):
    result, is_placed = [], z3.BoolVal(False)
    for k, row in enumerate([*rows, new]):
        moves = z3.And(moves, passes[k]) if k < len(rows) else z3.BoolVal(False)
        choices = zip(rows[k - 1] if k else new, row, new)
        result.append([z3.If(is_placed, a, z3.If(moves, b, c)) for a, b, c in choices])
        is_placed = z3.Not(moves)
    return result


def holds(quantity, n, bound, seconds):
    """None at the limit. The sizes are sorted, which for an algorithm leaves out row orders."""
    sizes = z3.RealVector("s", n)
    values = sizes if quantity == "factor(universal_ud)" else z3.RealVector("v", n)
    solver, alpha = z3.Solver(), z3.Real("phi") if bound == "phi" else z3.RealVal(bound)
    solver.set(timeout=int(1000 * seconds))
    solver.add(sizes[0] > 0, *(a <= b for a, b in zip(sizes, sizes[1:])))  # noqa: RUF007
    solver.add(*(value >= 0 for value in values))
    if bound == "phi":
        solver.add(alpha > 0, alpha * alpha == alpha + 1)
    if quantity == "best_universal":
        orders = permutations(zip(sizes, values))
    elif quantity == "factor(universal)":
        orders = [_universal(sizes, values)]
    else:
        orders = [_universal_ud(sizes, alpha)]  # the bound is phi
    solver.add(*(_beaten(sizes, values, _packing(rows), alpha) for rows in orders))
    answer = solver.check()
    return None if answer == z3.unknown else answer == z3.unsat
