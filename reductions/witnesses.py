"""Find and check witnesses for each problem, with the general engines only."""

from collections.abc import Iterable
from functools import partial
from typing import TypeGuard, overload

from kuc_core.errors import InputError, InternalError, quoted
from kuc_core.instance import Instance, Order
from kuc_core.numbers import brief, computed, read_capacity
from kuc_core.packing import packing_of, simulate_witness
from kuc_core.scenario import EVERY_CAPACITY, Scenario
from kuc_core.sources import SubsetSum, ThreeSat
from reductions.own_sources import first_witness, flaw_of
from reductions.problem import KnapsackProblem, Problem
from reductions.problems import is_built_in
from reductions.rule import ProblemWitness, Solution, Violation
from reductions.sizes import AnySource
from solvers.best import best
from solvers.check import check
from solvers.knapsack import subset_sum
from solvers.knapsack.solve import exact_fill
from solvers.pack import optimal_packing
from solvers.runtime.limits import Budget, LimitError
from solvers.verdict import FactorVerdict


class MalformedError(Exception):
    """The thing is not a witness of this problem's kind at all."""


def order_of(instance: Instance) -> Order:
    return tuple(range(len(instance))) if instance.order is None else instance.order


def find_witness(
    problem: Problem | KnapsackProblem,
    instance: AnySource,
    engine: str,
    budget: Budget,
    *,
    is_target: bool = False,
) -> tuple[ProblemWitness | None, FactorVerdict | None]:
    """A witness or None, and the engine's full result if it is a knapsack engine.

    Only a target may be given to the knapsack solver, so that the two sides stay independent.
    """
    if isinstance(problem, Problem):
        if not is_built_in(problem):
            return first_witness(problem, instance, budget), None
        find = partial(subset_sum.find_subset, when_large=exact_fill if is_target else None)
        if isinstance(instance, ThreeSat):
            found: Solution | None = subset_sum.find_assignment(instance, budget)
        elif isinstance(instance, SubsetSum):
            found = find(instance.weights, instance.target, budget)
        else:
            half, odd = divmod(sum(instance.weights), 2)
            found = None if odd else find(instance.weights, half, budget)
        if found is not None and (flaw := flaw_of(problem, instance, found)):
            raise InternalError(f"the {problem.name} solver's witness failed its recheck: {flaw}")
        return found, None
    alpha = instance.exact_alpha
    if problem.name.endswith("robustness"):
        checked = check(instance, order_of(instance), alpha, EVERY_CAPACITY, budget, engine)
        if checked.status == "unknown":
            raise LimitError(checked.limit)
        seen = checked.witness
        return Violation(computed(seen.capacity), seen.optimum.items) if seen else None, checked
    searched = best(instance, "universal", alpha, EVERY_CAPACITY, budget, engine, explain=False)
    if searched.status == "unknown":
        raise LimitError(searched.limit)
    capacities = map(computed, searched.blocking_capacities or ())
    blocking = tuple(Violation(c, optimal_packing(instance, c, budget).items) for c in capacities)
    return blocking or None, searched


def checked_witness(
    problem: Problem | KnapsackProblem, instance: AnySource, witness: object, budget: Budget
) -> tuple[ProblemWitness | None, str | None]:
    """The witness in its standard form if it has one, and what is wrong with it if anything is."""
    if isinstance(problem, Problem):
        if not is_built_in(problem):
            own: AnySource = witness
            return own, "it is None" if own is None else flaw_of(problem, instance, own)
        kind = bool if isinstance(instance, ThreeSat) else int
        entries = _entries(witness)
        if not is_solution(entries, (kind,)):
            raise MalformedError("truth values" if kind is bool else "positions of weights, from 0")
        return entries, flaw_of(problem, instance, entries)
    is_single = problem.name.endswith("robustness")
    given = (witness,) if is_single else _entries(witness)
    violations = [entry for entry in given if isinstance(entry, Violation)]
    if len(violations) < len(given):
        raise MalformedError("a kuc.Violation" if is_single else "a list of kuc.Violation")
    try:
        plain = tuple(_plain(instance, violation) for violation in violations)
    except InputError as error:
        return None, str(error)
    if is_single:
        seen = simulate_witness(instance, order_of(instance), plain[0].capacity, plain[0].items)
        if computed(seen.ratio) > instance.exact_alpha:
            return plain[0], None
        flaw = f"at capacity {brief(seen.capacity)} the ratio {brief(seen.ratio)} is within α"
        return plain[0], flaw
    if not plain:
        return plain, "it has no capacities"
    scenario = Scenario(capacities=[violation.capacity for violation in plain])
    searched = best(instance, "universal", instance.exact_alpha, scenario, budget, explain=False)
    if searched.status == "unknown":
        raise LimitError(searched.limit)
    return plain, "some order serves all of its capacities" if searched else None


def is_solution(witness: object, kinds: tuple[type, ...] = (bool, int)) -> TypeGuard[Solution]:
    return isinstance(witness, tuple) and all(type(entry) in kinds for entry in witness)


@overload
def _entries(witness: Iterable[int | str]) -> tuple[int | str, ...]: ...
@overload
def _entries(witness: object) -> tuple[object, ...]: ...
def _entries(witness: object) -> tuple[object, ...]:
    if not isinstance(witness, Iterable) or isinstance(witness, str):
        raise MalformedError(f"a list, not {quoted(witness)}")
    return tuple(witness)


def _plain(instance: Instance, violation: Violation) -> Violation:
    capacity = read_capacity(violation.capacity)
    return Violation(capacity, packing_of(instance, _entries(violation.items), capacity).items)
