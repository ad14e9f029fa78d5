"""Find and check witnesses for each problem, with the general engines only."""

from collections.abc import Iterable
from typing import Any

from kuc_core.errors import InputError, InternalError, quoted
from kuc_core.instance import Instance, Order
from kuc_core.numbers import brief, computed, read_capacity
from kuc_core.packing import packing_of, simulate_witness
from kuc_core.scenario import EVERY_CAPACITY, Scenario
from kuc_core.sources import SubsetSum, ThreeSat, solution_flaw
from reductions.rule import PROBLEMS, Violation
from solvers.best import best
from solvers.check import check
from solvers.knapsack import subset_sum
from solvers.pack import optimal_packing
from solvers.runtime.limits import Budget, LimitError


class MalformedError(Exception):
    """The thing is not a witness of this problem's kind at all."""


def order_of(instance: Instance) -> Order:
    return tuple(range(len(instance))) if instance.order is None else instance.order


def find_witness(problem: str, instance: Any, engine: str, budget: Budget) -> tuple[Any, Any]:
    """A witness or None, and the engine's full result if it is a knapsack engine."""
    if PROBLEMS[problem].witness_proves:
        if isinstance(instance, ThreeSat):
            found: Any = subset_sum.find_assignment(instance, budget)
        elif isinstance(instance, SubsetSum):
            found = subset_sum.find_subset(instance.weights, instance.target, budget)
        else:
            half, odd = divmod(sum(instance.weights), 2)
            found = None if odd else subset_sum.find_subset(instance.weights, half, budget)
        if found is not None and (flaw := solution_flaw(instance, found)):
            raise InternalError(f"the {problem} solver's witness failed its recheck: {flaw}")
        return found, None
    alpha = instance.exact_alpha
    if problem.endswith("robustness"):
        checked = check(instance, order_of(instance), alpha, EVERY_CAPACITY, budget, engine)
        if checked.status == "unknown":
            raise LimitError(checked.limit)
        seen = checked.witness
        return seen and Violation(computed(seen.capacity), seen.optimum.items), checked
    searched = best(instance, "universal", alpha, EVERY_CAPACITY, budget, engine, explain=False)
    if searched.status == "unknown":
        raise LimitError(searched.limit)
    capacities = map(computed, searched.blocking_capacities or ())
    blocking = tuple(Violation(c, optimal_packing(instance, c, budget).items) for c in capacities)
    return blocking or None, searched


def checked_witness(
    problem: str, instance: Any, witness: Any, budget: Budget
) -> tuple[Any, str | None]:
    """The witness in its standard form, and what is wrong with it if anything is."""
    if PROBLEMS[problem].witness_proves:
        kind = bool if isinstance(instance, ThreeSat) else int
        entries = _entries(witness)
        if any(type(entry) is not kind for entry in entries):
            raise MalformedError("truth values" if kind is bool else "positions of weights, from 0")
        return entries, solution_flaw(instance, entries)
    is_single = problem.endswith("robustness")
    violations = (witness,) if is_single else _entries(witness)
    if not all(isinstance(violation, Violation) for violation in violations):
        raise MalformedError("a kuc.Violation" if is_single else "a list of kuc.Violation")
    try:
        plain = tuple(_plain(instance, violation) for violation in violations)
    except InputError as error:
        return witness, str(error)
    if is_single:
        seen = simulate_witness(instance, order_of(instance), plain[0].capacity, plain[0].items)
        if computed(seen.ratio) > instance.exact_alpha:
            return plain[0], None
        return plain[
            0
        ], f"at capacity {brief(seen.capacity)} the ratio {brief(seen.ratio)} is within α"
    if not plain:
        return plain, "it has no capacities"
    scenario = Scenario(capacities=[violation.capacity for violation in plain])
    searched = best(instance, "universal", instance.exact_alpha, scenario, budget, explain=False)
    if searched.status == "unknown":
        raise LimitError(searched.limit)
    return plain, "some order serves all of its capacities" if searched else None


def _entries(witness: Any) -> tuple[Any, ...]:
    if not isinstance(witness, Iterable) or isinstance(witness, str):
        raise MalformedError(f"a list, not {quoted(witness)}")
    return tuple(witness)


def _plain(instance: Instance, violation: Violation) -> Violation:
    capacity = read_capacity(violation.capacity)
    return Violation(capacity, packing_of(instance, _entries(violation.items), capacity).items)
