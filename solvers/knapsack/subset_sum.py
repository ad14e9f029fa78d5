"""SUBSETSUM and 3SAT by plain methods that share no code with the knapsack solver.

A verifier solves a reduction's source here, so that no one fault can strike both sides.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from kuc_core.arrays import SAFE
from kuc_core.sources import ThreeSat
from solvers.runtime.limits import Budget
from solvers.sat import formulas
from solvers.sat.circuit import Circuit
from solvers.sat.solver import Solver

Method: TypeAlias = Callable[[Sequence[int], int, Budget], tuple[int, ...] | None]

_FEW_FOR_HALVES = 28  # dictionaries of 2^14 sums take no time
_MOST_BITS = 2**31
_MOST_FOR_HALVES = 44


def find_subset(
    weights: Sequence[int], target: int, budget: Budget, when_large: Method | None = None
) -> tuple[int, ...] | None:
    """Positions of weights that add up to `target`, or None. `when_large` takes the big cases.

    Past 61 bits it does not: such weights mostly encode constraints, which SAT can use.

    >>> find_subset([6, 12, 14], 20, Budget()), find_subset([6, 6, 6], 16, Budget())
    ((0, 2), None)
    """
    if not 0 <= target <= sum(weights):
        return None
    if target * len(weights) <= min(_MOST_BITS, 2 ** min(len(weights) // 2 + 12, 40)):
        return by_bitset(weights, target, budget)
    if when_large is not None and len(weights) > _FEW_FOR_HALVES and sum(weights) < SAFE:
        return when_large(weights, target, budget)
    if len(weights) <= _MOST_FOR_HALVES:
        return by_halves(weights, target, budget)
    return by_sat(weights, target, budget)


def by_bitset(weights: Sequence[int], target: int, budget: Budget) -> tuple[int, ...] | None:
    budget.reserve(target * len(weights) // 7)
    reachable, mask = [1], (2 << target) - 1
    for weight in weights:
        budget.check()
        sums = reachable[-1]
        reachable.append((sums | sums << weight) & mask if weight <= target else sums)
    if not reachable[-1] >> target:
        return None
    chosen = []
    for position in reversed(range(len(weights))):
        if not reachable[position] >> target & 1:
            chosen.append(position)
            target -= weights[position]
    return tuple(reversed(chosen))


def by_halves(weights: Sequence[int], target: int, budget: Budget) -> tuple[int, ...] | None:
    def sums(positions: range) -> dict[int, int]:
        masks = {0: 0}
        for position in positions:
            budget.reserve(200 * len(masks))
            for total, mask in masks.copy().items():
                budget.check()
                if total + weights[position] <= target:
                    masks.setdefault(total + weights[position], mask | 1 << position)
        return masks

    left, right = (sums(range(start, len(weights), 2)) for start in (0, 1))
    for total, mask in left.items():
        budget.check()
        if target - total in right:
            both = mask | right[target - total]
            return tuple(position for position in range(len(weights)) if both >> position & 1)
    return None


def by_sat(weights: Sequence[int], target: int, budget: Budget) -> tuple[int, ...] | None:
    circuit = Circuit(budget)
    chosen = formulas.subset_sum(circuit, weights, target)
    with Solver(circuit) as solver:
        return solver.chosen(chosen) if solver.solve() else None


def find_assignment(formula: ThreeSat, budget: Budget) -> tuple[bool, ...] | None:
    """Truth values for variables 1…n that satisfy the formula, or None."""
    circuit = Circuit(budget)
    variables = formulas.three_sat(circuit, formula)
    with Solver(circuit) as solver:
        return tuple(map(solver.holds, variables)) if solver.solve() else None


def formula_refutation(formula: ThreeSat, budget: Budget) -> str:
    """A DRAT proof over the formula's own variables."""
    circuit = Circuit(budget)
    circuit.clauses = [list(clause) for clause in formula.clauses]
    if not all(circuit.clauses):
        return "0\n"
    with Solver(circuit, with_proof=True) as solver:
        return "" if solver.solve() else solver.proof()
