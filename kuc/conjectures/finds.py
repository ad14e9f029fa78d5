"""Shrink what a hunt found, and confirm it with the reference engines."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from kuc.conjectures import expressions
from kuc.conjectures.expressions import UndefinedError
from kuc.conjectures.goal import Goal
from kuc.conjectures.quantities import Facts, described
from kuc.conjectures.space import Case, instance_of, simplicity
from kuc.conjectures.strategies import Plan, Tally
from kuc.questions import best_policy
from kuc_core.errors import InternalError
from kuc_core.numbers import to_sympy
from solvers.check import PREFER_REFERENCE
from solvers.limits import Budget, LimitError
from solvers.results.check import CheckResult
from solvers.shrinking import shrink


def shrunk(plan: Plan, tally: Tally, case: Case, budget: Budget) -> Case:
    def is_as_good(candidate: Case) -> bool:
        trial = Tally()
        plan.judge(next(iter(plan.facts([candidate], budget))), trial)
        return trial.case is not None and (not plan.goal.maximize or trial.best == tally.best)

    return shrink(case, is_as_good, plan.space.simpler, simplicity, budget)


def confirmed(plan: Plan, tally: Tally, case: Case, budget: Budget) -> dict[str, Any]:
    """Recompute the find with the reference engines, and gather what is shown beside it."""
    goal, trial = plan.goal, Tally()
    # A find must not be lost to the hunt's time limit; each quantity still has its own.
    facts = Facts(case, goal.algorithms, Budget(None, budget.memory_limit), plan.seconds)
    token = PREFER_REFERENCE.set(True)
    try:
        plan.judge(facts, trial)
        values = dict(_sides(goal, facts))
    finally:
        PREFER_REFERENCE.reset(token)
    if not trial.undecided and (trial.case is None or trial.best != tally.best):
        raise InternalError(f"the reference engine does not confirm the find {described(case)}")
    engines = sorted({result.engine for result in facts.results.values()} - {"exhaustive"})
    by = (
        f"a second run, partly by {', '.join(engines)}"
        if engines
        else "the exhaustive reference engine"
    )
    critical = {}
    for name, result in facts.results.items():
        if isinstance(result, CheckResult):
            critical[f"factor({name})"] = (result.witness.capacity,) if result.witness else ()
        else:
            critical[name] = _deciding_capacities(result, plan.seconds)
    return {
        "instance": instance_of(case),
        "values": {text: to_sympy(value) for text, value in values.items()},
        "critical_capacities": critical,
        "confirmed_by": "no second engine, as the reference reached a limit"
        if trial.undecided
        else by,
    }


def _deciding_capacities(result: Any, seconds: float) -> tuple[Any, ...]:
    return best_policy(result.instance, result.kind, time_limit=seconds).blocking_capacities or ()


def _sides(goal: Goal, facts: Facts) -> Iterable[tuple[str, Any]]:
    """Both sides of each comparison, and each quantity within them."""
    for node in expressions.walk(goal.tree) if goal.tree else ():
        name = expressions.quantity_name(node)
        for part in node.operands if node.kind == "compare" else [node] * (name is not None):
            text = f"factor({part.operands[0].text})" if part.signs == ("factor",) else part.text
            if part.kind != "number":
                with suppress(LimitError, UndefinedError):
                    yield text, expressions.number(part, goal.algorithms)(facts)
