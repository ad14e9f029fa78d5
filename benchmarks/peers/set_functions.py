"""A bound on the best order over a class of set functions, as one Z3 formula."""

from itertools import combinations, permutations

import z3


def _packed(order, packed, loads, values, capacity):
    if not order:
        return values[packed]
    grown = packed | 1 << order[0]
    fits, misses = (_packed(order[1:], own, loads, values, capacity) for own in (grown, packed))
    return z3.If(loads[grown] <= capacity, fits, misses)


def holds(name, n, bound, seconds):
    """None at the limit. A counterexample beats every order with some set, at some set's size."""
    sets, sizes, alpha = range(2**n), z3.Reals([f"s{k}" for k in range(n)]), z3.RealVal(bound)
    values = [z3.RealVal(0), *z3.Reals([f"f{mask}" for mask in sets[1:]])]
    loads = [z3.Sum([z3.RealVal(0), *(sizes[k] for k in range(n) if m >> k & 1)]) for m in sets]
    solver = z3.Solver()
    solver.set(timeout=int(1000 * seconds))
    solver.add(sizes[0] > 0, *(sizes[k] <= sizes[k + 1] for k in range(n - 1)))
    for a, b in combinations(sets, 2):
        shared = values[a & b] if name == "submodular" else 0
        solver.add(values[a] <= values[a | b], values[a] + values[b] >= values[a | b] + shared)
    for order in permutations(range(n)):
        packs = [_packed(order, 0, loads, values, capacity) for capacity in loads]
        beaten = (
            z3.And(loads[rival] <= capacity, values[rival] > alpha * packed)
            for capacity, packed in zip(loads, packs)
            for rival in sets
        )
        solver.add(z3.Or(*beaten))
    return {"unsat": True, "sat": False}.get(str(solver.check()))
