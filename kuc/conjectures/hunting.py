"""Run a hunt: tally its chunks in order, then shrink and confirm what it found."""

import time
from collections.abc import Mapping
from contextlib import ExitStack, closing
from typing import Any, Unpack

from kuc.conjectures.finds import confirmed, shrunk
from kuc.conjectures.goal import Goal, Statement, portable, title
from kuc.conjectures.results import HuntResult
from kuc.conjectures.space import Space, SpanLike, read_span
from kuc.conjectures.state import State
from kuc.conjectures.strategies import STRATEGIES, Plan, Tally
from kuc_core.errors import InputError, require_choice, require_count
from kuc_core.files.disk import PathLike
from kuc_core.numbers import decimal, to_sympy
from solvers.limits import Budget, Limits, Stop
from solvers.runner import Workers, run_chunks

_SAVE_EVERY = 0.25  # seconds


def hunt(
    conjecture: Statement,
    *,
    maximize: bool = False,
    items: SpanLike = "1..5",
    sizes: SpanLike | None = None,
    values: SpanLike | None = None,
    unit: bool = False,
    permute: bool = False,
    where: Statement | None = None,
    algorithms: Mapping[str, Statement] | None = None,
    strategy: str = "exhaustive",
    samples: int | None = None,
    restarts: int | None = None,
    steps: int | None = None,
    seed: int = 0,
    instance_time_limit: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    state: PathLike | None = None,
    **limits: Unpack[Limits],
) -> HuntResult:
    """Look for a counterexample to an expression, a "path.py:name" or a predicate on an instance.

    The keywords are the flags of `kuc hunt`. `algorithms` maps names to your own ordering
    functions, which an expression can then use as `factor(name)`.

    >>> result = hunt("factor(density) <= 2", jobs=1)
    >>> result.status, result.counterexample.sizes, result.counterexample.values
    ('refuted', (1, 4), (1, 3))
    """
    budget, workers = Budget(**limits), Workers(jobs, scheduler)
    require_choice("strategy", strategy, STRATEGIES)
    for flag, given, owner in (
        ("samples", samples, "random"),
        ("restarts", restarts, "climb"),
        ("steps", steps, "climb"),
    ):
        if given is not None:
            require_count(flag, given)
            if strategy != owner:
                raise InputError(f"--{flag} applies to --strategy {owner} only")
    if unit and values is not None:
        raise InputError("give --unit or --values, not both")
    default = "1..10000" if strategy == "climb" else "1..5"
    space = Space(
        read_span("items", items, 0),
        read_span("sizes", default if sizes is None else sizes, 1),
        None if unit else read_span("values", default if values is None else values, 0),
        permute,
    )
    orderings = {name: portable(ordering) for name, ordering in (algorithms or {}).items()}
    goal = Goal(
        portable(conjecture), maximize, None if where is None else portable(where), orderings
    )
    count = {"exhaustive": 0, "random": samples or 10_000, "climb": restarts or 40}[strategy]
    seconds = Budget(instance_time_limit).time_limit or 60
    plan = Plan(
        goal, space, strategy, seed, count, (steps or 1500) * (strategy == "climb"), seconds
    )
    _compile(plan)
    tally, limit = _tally(plan, workers, state, budget)
    return _result(plan, tally, limit, budget)


def maximize(quantity: Statement, **options: Any) -> HuntResult:
    """The instance on which an expression, or a function that returns a number, is largest.

    >>> maximize("best_universal", items=3, sizes="1..4", unit=True, jobs=1).best
    4/3
    """
    return hunt(quantity, maximize=True, **options)


def _compile(plan: Plan) -> None:
    """Report every fault of the statement before any work starts."""
    goal = plan.goal
    _ = goal.measure, goal.admits, plan.strategy == "climb" and goal.score
    if "universal_ud" in goal.quantities and plan.space.values is not None:
        raise InputError("factor(universal_ud) needs unit density; add --unit")


def _tally(
    plan: Plan, workers: Workers, path: PathLike | None, budget: Budget
) -> tuple[Tally, str | None]:
    with ExitStack() as cleanup, Stop() as stop:
        state = None if path is None else cleanup.enter_context(closing(State(path, plan)))
        tally = resumed = state.tally if state else Tally()
        if plan.is_over(tally):
            return tally, None
        outcomes = cleanup.enter_context(
            closing(run_chunks(plan, tally.chunks, plan.chunks, workers, budget))
        )
        saved, total = time.monotonic(), plan.instances
        try:
            for outcome in outcomes:
                tally = tally.add(outcome)  # one assignment, so Ctrl-C cannot split it
                if plan.is_over(tally):
                    break
                budget.report(lambda: _progress(tally, resumed, total, budget))  # noqa: B023
                if state and time.monotonic() > saved + _SAVE_EVERY:
                    state.save(tally)
                    saved = time.monotonic()
        finally:
            if state and tally is not resumed:
                state.save(tally)
    return tally, stop.reason


def _progress(tally: Tally, resumed: Tally, total: int, budget: Budget) -> str:
    done, before = (t.tested + t.excluded + t.undecided for t in (tally, resumed))
    rate = max(round((done - before) / (time.monotonic() - budget.started)), 1)
    left = (total - done) // rate
    wait = (
        f"{left // 3600}:{left // 60 % 60:02}:{left % 60:02}"
        if left < 10**7
        else f"{decimal(left // 86400, 2)} days"
    )
    goal = f"{total:,}" if total < 10**15 else decimal(total, 3)
    best = "" if tally.best is None else f", best {decimal(tally.best)}"
    return f"{done:,} of {goal} instances, {rate:,} a second, {wait} left{best}"


def _result(plan: Plan, tally: Tally, limit: str | None, budget: Budget) -> HuntResult:
    goal, found = plan.goal, {}
    if tally.case is not None:
        found = confirmed(plan, tally, shrunk(plan, tally, tally.case, budget), budget)
    if limit is None and tally.tested + tally.undecided == 0:
        raise InputError(
            f"--where excludes all {tally.excluded:,} instances, so nothing was tested"
        )
    limit = limit or ("some instances are undecided" if tally.undecided else None)
    finished = "solved" if goal.maximize else "holds"
    status = "refuted" if plan.is_over(tally) else "unknown" if limit else finished
    seeded = f"(seed {plan.seed}, repeats counted)"
    space = {
        "exhaustive": f"all {plan.space}",
        "random": f"{plan.samples:,} random draws {seeded} of {plan.space}",
        "climb": f"{plan.samples:,} climbs of {plan.steps:,} steps {seeded} over {plan.space}",
    }[plan.strategy]
    note = (
        "Row orders are not permuted, and ties between items depend on them; --permute tries all."
    )
    return HuntResult(
        status=status,
        limit=None if status == "refuted" else limit,
        statement=title(goal.statement),
        maximizing=goal.maximize,
        space=space + ("" if goal.where is None else f", where {title(goal.where)}"),
        exhaustive=plan.strategy == "exhaustive",
        tested=tally.tested,
        excluded=tally.excluded,
        undecided=tally.undecided,
        notes=() if plan.space.permute else (note,),
        best=None if tally.best is None else to_sympy(tally.best),
        **found,
    )
