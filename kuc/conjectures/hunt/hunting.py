"""Run a hunt: tally its chunks in order, then shrink and confirm what it found."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Unpack

from kuc.conjectures.goal import Goal, Statement, portable, title
from kuc.conjectures.hunt import spreading
from kuc.conjectures.hunt.advice import proof_command
from kuc.conjectures.hunt.determinism import probe
from kuc.conjectures.hunt.finds import Find, confirmed, shrunk
from kuc.conjectures.hunt.hunt_result import HuntResult, Resumption
from kuc.conjectures.hunt.state import HuntState
from kuc.conjectures.hunt.strategies import HuntPlan, Strategy, Tally
from kuc.conjectures.resume.checkpoint import checkpoint
from kuc.conjectures.space import CLIMBED, Space, SpanLike, read_span
from kuc_core.errors import (
    InputError,
    require_choice,
    require_count,
    require_seed,
)
from kuc_core.files.disk import PathLike
from kuc_core.multisets import COUNTLESS
from kuc_core.numbers import decimal, to_sympy
from kuc_core.setting import read_setting
from kuc_core.signatures import passes_keywords
from solvers.runtime.limits import Budget, Limits, Stop, clock, takes_limits
from solvers.runtime.runner import CutShortError, Workers
from solvers.runtime.shrinking import overtime

_TAKES = ("model", "all_fit", "unit")  # of a Setting


@dataclass
class _Reach:
    """How far a hunt got, and the limit that stopped it."""

    tally: Tally = field(default_factory=Tally)
    limit: str | None = None
    resumption: Resumption | None = None


@takes_limits
def hunt(
    conjecture: Statement,
    *,
    maximize: bool = False,
    items: SpanLike = "1..5",
    sizes: SpanLike | None = None,
    values: SpanLike | None = None,
    unit: bool = False,
    permute: bool = False,
    model: str = "discard",
    all_fit: bool = False,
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
    """Look for a counterexample to `conjecture`: an expression, "path.py:name" or a predicate.

    With `maximize` it is a quantity, whose largest value is sought. `algorithms` maps names to your
    own functions, for `factor(name)`; each returns an order, a `Tree` or a `Lottery`.

    `items`, `sizes` and `values` are ranges, such as "1..5" (the default; a climb's numbers go to
    10,000). With `unit` values equal sizes, `permute` tries every row order, and `where` is a
    condition on the instances. `model` and `all_fit` are as in `Scenario`.

    `strategy` is "exhaustive", "random" (`samples` draws) or "climb" (`restarts` climbs of `steps`
    moves); the last two follow `seed`. `instance_time_limit` is the seconds for one quantity of one
    instance. The hunt runs in `jobs` processes (default: all cores) or on the Dask `scheduler`. It
    keeps its progress in the file `state`, and resumes from it.

    >>> result = hunt("factor(density) <= 2", jobs=1)
    >>> result.status, result.counterexample.sizes, result.counterexample.values
    ('refuted', (1, 4), (1, 3))
    """
    budget, workers = Budget(**limits), Workers(jobs, scheduler)
    chosen = Strategy(require_choice("strategy", strategy, map(str, Strategy)))
    samples = _count("samples", samples, 10_000, Strategy.RANDOM, chosen)
    restarts = _count("restarts", restarts, 40, Strategy.CLIMB, chosen)
    steps = _count("steps", steps, 1500, Strategy.CLIMB, chosen)
    if unit and values is not None:
        raise InputError("give --unit or --values, not both")
    default = CLIMBED if chosen is Strategy.CLIMB else "1..5"
    space = Space(
        read_span("items", items, 0),
        read_span("sizes", default if sizes is None else sizes, 1),
        None if unit else read_span("values", default if values is None else values, 0),
        bool(permute),
    )
    orderings = {name: portable(ordering) for name, ordering in (algorithms or {}).items()}
    goal = Goal(
        portable(conjecture), bool(maximize), None if where is None else portable(where), orderings
    )
    seconds = Budget(instance_time_limit).time_limit or 60
    setting, count = read_setting(model, all_fit, unit), samples or restarts
    plan = HuntPlan(goal, space, chosen, require_seed(seed), count, steps, seconds, setting)
    return carry_out(plan, workers, state, budget)


def carry_out(
    plan: HuntPlan, workers: Workers, state: PathLike | None, budget: Budget
) -> HuntResult:
    _require_sense(plan)
    return _result(plan, _run(plan, workers, state, budget), budget)


@passes_keywords(hunt, without=("maximize",))
def maximize(quantity: Statement, **options: Any) -> HuntResult:
    """The instance on which `quantity`, an expression or a function of an instance, is largest.

    `items`, `sizes`, `values`, `unit`, `permute`, `model`, `all_fit`, `where`, `algorithms`,
    `strategy`, `samples`, `restarts`, `steps`, `seed`, `instance_time_limit`, `jobs`, `scheduler`,
    `state`, `time_limit`, `memory_limit` and `progress` are as in `hunt`.

    >>> maximize("best_universal", items=3, sizes="1..4", unit=True, jobs=1).best
    4/3
    """
    return hunt(quantity, maximize=True, **options)


def _count(flag: str, given: int | None, default: int, owner: Strategy, strategy: Strategy) -> int:
    """A count that belongs to one strategy, and is 0 under the others."""
    count = default if given is None else require_count(flag, given)
    if given is not None and strategy != owner:
        raise InputError(f"--{flag} applies to --strategy {owner} only")
    return count if strategy == owner else 0


def _require_sense(plan: HuntPlan) -> None:
    """Report every fault of the statement before any work starts."""
    goal = plan.goal
    _ = goal.measure, goal.admits
    if plan.strategy is Strategy.CLIMB:
        _ = goal.score
    plan.setting.require(_TAKES, "kuc hunt")
    goal.require(plan.setting)
    if plan.setting.departures().keys() - {"unit"} and not goal.quantities:
        raise InputError(
            "--model and --all-fit apply to the quantities of an expression, and there are none; "
            "a function passes its own kuc.Scenario"
        )


def _run(plan: HuntPlan, workers: Workers, path: PathLike | None, budget: Budget) -> _Reach:
    run = _Reach()
    with ExitStack() as cleanup, Stop() as stop:
        state = None if path is None else HuntState(cleanup.enter_context(checkpoint(path)), plan)
        if state:
            run.tally = state.tally
            run.resumption = state.resumed(budget)
        if not plan.is_over(run.tally):
            budget.check()  # a replay that the limit cut off vouches for nothing
            if run.tally.chunks < plan.chunks:
                _advance(plan, run, state, workers, budget)
    run.limit = stop.reason
    return run


def _advance(
    plan: HuntPlan, run: _Reach, state: HuntState | None, workers: Workers, budget: Budget
) -> None:
    tally = start = run.tally
    if state:
        state.save(tally)  # an unwritable file shows before the work, not after it
    total = plan.instances
    parts: list[Tally] = []
    outcomes = spreading.outcomes(plan, tally.chunks, workers, budget)
    try:
        with closing(outcomes):
            for outcome in outcomes:
                if state and outcome.chunks == 1:
                    state.mark(tally.chunks, outcome)
                tally = tally.add(outcome)  # one assignment, so Ctrl-C cannot split it
                if plan.is_over(tally):
                    break
                budget.report(lambda: _progress(tally, start, total, budget))  # noqa: B023
                if state and state.checkpoint.is_due:
                    state.save(tally)
    except CutShortError as cut:
        parts = cut.parts
        raise
    finally:
        # Parts count in the answer but not in the file, as a resumed hunt does their chunks again.
        run.tally = reduce(Tally.add, parts, tally)
        if state and tally is not start:
            state.save(tally)


def _progress(tally: Tally, resumed: Tally, total: int, budget: Budget) -> str:
    done, before = tally.seen, resumed.seen
    rate = max(round((done - before) / (clock() - budget.started)), 1)
    left = (total - done) // rate
    wait = (
        f"{left // 3600}:{left // 60 % 60:02}:{left % 60:02}"
        if left < 10**7
        else f"{decimal(left // 86400, 2)} days"
    )
    goal = f"{total:,}" if total < 10**15 else decimal(total, 3)
    best = "" if tally.best is None else f", best {decimal(tally.best)}"
    if total >= COUNTLESS:
        return f"{done:,} of over {decimal(COUNTLESS, 3)} instances, {rate:,} a second{best}"
    return f"{done:,} of {goal} instances, {rate:,} a second, {wait} left{best}"


def _shortfall(plan: HuntPlan, tally: Tally) -> str | None:
    """Why a hunt that ran to its end still does not cover its space."""
    if tally.seen != plan.instances:
        return f"{tally.seen:,} instances were counted, but the space has {plan.instances:,}"
    if tally.tested + tally.undecided == 0:
        raise InputError(
            f"--where excludes all {tally.excluded:,} instances, so nothing was tested"
        )
    return "some instances are undecided" if tally.undecided else None


def _result(plan: HuntPlan, run: _Reach, budget: Budget) -> HuntResult:
    goal, tally, limit, found = plan.goal, run.tally, run.limit, Find()
    if not plan.is_over(tally):
        limit = limit or _shortfall(plan, tally)
        probe(plan, tally.chunks, budget if run.limit else overtime(budget))
    if tally.case is not None:
        found = confirmed(plan, tally, shrunk(plan, tally, tally.case, budget), budget)
    finished = "solved" if goal.maximize else "holds"
    status = "refuted" if plan.is_over(tally) else "unknown" if limit else finished
    seeded = f"(seed {plan.seed}, repeats counted)"
    climbs = f"{plan.samples:,} climbs of {plan.steps:,} steps"
    space = {
        Strategy.EXHAUSTIVE: f"all {plan.space}",
        Strategy.RANDOM: f"{plan.samples:,} random draws {seeded} of {plan.space}",
        Strategy.CLIMB: f"{climbs} {seeded} over {plan.space}",
    }[plan.strategy]
    space += plan.setting.in_words()
    note = (
        "Row orders are not permuted, and ties between items depend on them; --permute tries all."
    )
    return HuntResult(
        status=status,
        limit=None if status == "refuted" else limit,
        statement=title(goal.statement),
        maximizing=goal.maximize,
        space=space + ("" if goal.where is None else f", where {title(goal.where)}"),
        exhaustive=plan.strategy is Strategy.EXHAUSTIVE,
        tested=tally.tested,
        excluded=tally.excluded,
        undecided=tally.undecided,
        notes=() if plan.space.permute else (note,),
        best=None if tally.best is None else to_sympy(tally.best),
        resumed=run.resumption,
        prove_command=proof_command(plan) if status == "holds" else None,
        **found,
    )
