"""Hand a hunt's chunks to the workers: one by one, or to kernels in bundles."""

from collections.abc import Generator
from dataclasses import dataclass

from kuc.conjectures.hunt.screening import CompiledPlan, compiled
from kuc.conjectures.hunt.strategies import Plan, Tally
from solvers.runtime.limits import Budget, clock
from solvers.runtime.runner import Workers, run_chunks
from solvers.tiny import loops, lotteries
from solvers.tiny.measurer import CODES

_ALONE_SECONDS = 0.25  # after which a hunt is worth Numba, and workers
_BUNDLE_SECONDS = 0.05  # sending one takes a fraction of a millisecond
_CLUSTER_BUNDLE = 64  # chunks
_MANY = 20_000  # instances, for which a hunt with the user's code loads Numba before it forks


@dataclass(frozen=True)
class _Bundles:
    plan: CompiledPlan
    first: int
    size: int

    def __call__(self, number: int, budget: Budget) -> Tally:
        loops.climb.compiled()
        start = self.first + number * self.size
        return self.plan.chunks(start, min(start + self.size, self.plan.plan.chunks), budget)


def _compile(plan: Plan, fast: CompiledPlan | None) -> None:
    """Here, so that workers inherit the code, and the time does not count."""
    if fast is not None or {*CODES} & {*plan.goal.quantities}:
        loops.climb.compiled()
    if "best_randomized" in plan.goal.quantities and (fast is None or plan.goal.maximize):
        lotteries.propose_game.compiled()


def outcomes(
    plan: Plan, first: int, workers: Workers, budget: Budget
) -> Generator[Tally, None, None]:
    """The tallies of the chunks from `first` on, in order. One may stand for several chunks."""
    fast, keep, end = compiled(plan), plan.goal.maximize, plan.chunks
    has_kernels = bool({*CODES, "best_randomized"} & {*plan.goal.quantities})
    size, started = 1 if plan.strategy == "climb" else _CLUSTER_BUNDLE, clock()
    if has_kernels and workers.scheduler is None and not plan.goal.has_user_code:
        # Start here, with ever larger bundles. A small hunt ends so; a long one learns their size.
        size, is_settled = 1, False
        while first < end and not is_settled:
            if is_long := clock() > started + _ALONE_SECONDS:
                _compile(plan, fast)
            before, last = clock(), min(first + size, end)
            yield plan(first, budget) if fast is None else fast.chunks(first, last, budget)
            is_short = fast is not None and clock() < before + _BUNDLE_SECONDS
            first, size, is_settled = last, size * (1 + is_short), is_long and not is_short
    elif has_kernels and workers.scheduler is None and plan.instances > _MANY:
        _compile(plan, fast)
    if first < end and fast is None:
        yield from run_chunks(plan, first, end, workers, budget, keep_parts=keep)
    elif first < end and fast is not None:
        bundles, count = _Bundles(fast, first, size), -((first - end) // size)
        yield from run_chunks(bundles, 0, count, workers, budget, keep_parts=keep)
