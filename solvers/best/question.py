"""The best possible policy: choose an engine, run it, and recheck what it found."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import Any

from kuc_core.bar import Bar
from kuc_core.errors import InternalError, UnsupportedError, require_choice
from kuc_core.greedy import density_order
from kuc_core.instance import Instance, Order
from kuc_core.numbers import computed, to_sympy
from kuc_core.policies import Tree
from kuc_core.scaling import Scaled, scale
from kuc_core.scenario import Scenario
from kuc_core.surd import Exact
from kuc_core.universal import universal, universal_ud
from solvers.best.descent import Decider, Standing, descend, factor_of, reduce_blocking
from solvers.best.lotteries import Lottery, best_lottery
from solvers.best.orders.forced import forced_graph
from solvers.best.orders.permutations import Permutations
from solvers.best.orders.prefixes import PrefixSearch
from solvers.best.orders.refinement import Refinement
from solvers.best.orders.sat import SatOrders
from solvers.best.result import NOUNS, BestResult
from solvers.best.trees import minimax, reach
from solvers.check.question import PREFER_REFERENCE, check
from solvers.runtime.limits import Budget, Stop

ENGINES = ("search", "exhaustive", "sat")


@dataclass(frozen=True)
class _Question:
    instance: Instance
    scaled: Scaled
    kind: str
    alpha: Exact | None
    engine: str
    budget: Budget


def refusal(engine: str, kind: str, scaled: Scaled) -> str | None:
    if kind != "universal":
        return f"--policy {kind}" if engine == "sat" else None
    return None if scaled.rational or engine == "exhaustive" else "irrational sizes or values"


def in_reach(engine: str, kind: str, scaled: Scaled) -> bool:
    most = {"search": len(scaled.sizes), "sat": 12, "exhaustive": 6 if kind == "randomized" else 8}
    return len(scaled.sizes) <= most[engine]


def _choose_engine(name: str, kind: str, scaled: Scaled) -> str:
    require_choice("engine", name, ("auto", *ENGINES))
    if kind == "probing" and scaled.stops:
        raise UnsupportedError(
            "--policy probing with --model stop is not supported: a probe makes misfits avoidable, "
            "so use --model discard"
        )
    if kind in ("adaptive", "probing") and len(scaled.sizes) > reach.MOST_ITEMS:
        raise UnsupportedError(f"--policy {kind} takes at most {reach.MOST_ITEMS} items")
    if name == "auto" and PREFER_REFERENCE.get() and in_reach("exhaustive", kind, scaled):
        return "exhaustive"
    able = next(engine for engine in ENGINES if refusal(engine, kind, scaled) is None)
    if name != "auto" and (reason := refusal(name, kind, scaled)):
        raise UnsupportedError(f"the {name} engine cannot take {reason}; use --engine {able}")
    return able if name == "auto" else name


def best(
    instance: Instance,
    kind: str,
    alpha: Exact | None,
    scenario: Scenario,
    budget: Budget,
    engine: str = "auto",
    *,
    forced: bool = False,
    explain: bool = True,
) -> BestResult:
    """Decide whether a policy of this kind reaches `alpha`, or find the best factor if it is None.

    `explain` adds the worst capacity, a minimal blocking set and the paper's orders' factors.
    """
    require_choice("policy", kind, NOUNS)
    if forced and kind != "universal":
        raise UnsupportedError(
            f"--forced with --policy {kind} is not supported; it is about orders"
        )
    scaled = scale(instance, scenario)
    question = _Question(
        instance, scaled, kind, alpha, _choose_engine(engine, kind, scaled), budget
    )
    result = (
        _best_lottery(question) if kind == "randomized" else _best_policy(question, forced, explain)
    )
    return _beside_the_algorithms(question, result) if explain else result


def seed_orders(instance: Instance) -> list[Order]:
    """Orders worth trying before any search, the most promising first."""
    rows = range(len(instance))
    seeds = [universal(instance), *([universal_ud(instance)] if instance.has_unit_density else [])]
    seeds += [
        density_order(instance),
        tuple(sorted(rows, key=instance.exact_sizes.__getitem__))[::-1],
    ]
    return list(dict.fromkeys([*seeds, instance.order or tuple(rows)]))


def _result(
    q: _Question, status: str, limit: str | None, lower: Any, upper: Any, **found: Any
) -> BestResult:
    return BestResult(
        status=status,
        limit=limit if status == "unknown" else None,
        instance=q.instance,
        kind=q.kind,
        scenario=q.scaled.scenario,
        engine=q.engine,
        alpha=None if q.alpha is None else to_sympy(q.alpha),
        lower=to_sympy(lower),
        upper=to_sympy(upper),
        **found,
    )


def _decider(q: _Question, seeds: list[Order], cleanup: ExitStack) -> Any:
    if q.kind != "universal":
        return reach.TreeSearch(q.scaled, q.kind == "probing", seeds[0], q.budget)
    if q.engine == "exhaustive":
        return Permutations(q.scaled, q.budget)
    if q.engine == "sat":
        arranger = cleanup.enter_context(closing(SatOrders(q.scaled, q.budget)))
        return Refinement(q.scaled, arranger, seeds[:1], q.budget)
    return Refinement(q.scaled, PrefixSearch(q.scaled, q.budget), seeds, q.budget)


def _best_policy(q: _Question, forced: bool, explain: bool) -> BestResult:
    standing, seeds, status, graph = Standing(), seed_orders(q.instance), "unknown", None
    with ExitStack() as cleanup:
        with Stop() as stop:
            decider = _decider(q, seeds, cleanup)
            status = _settle(q, decider, seeds, standing)
        bar = Bar(standing.upper, strict=True) if q.alpha is None else Bar(q.alpha)
        if (
            forced
            and status in ("solved", "exists")
            and not isinstance(standing.policy, Tree | None)
        ):
            reached = Bar(bar.alpha)
            graph = forced_graph(
                q.instance, standing.policy, lambda a, b: decider.decide(reached, None, (a, b))
            )
        if explain and status != "unknown" and standing.blocking:
            _reduce(q, decider, bar, standing, status)
    policy = None if status == "impossible" else standing.policy
    if status == "unknown" and policy is None and q.kind == "universal":
        policy = seeds[0]
        standing.upper = standing.upper if q.scaled.stops else 2  # Theorem 3.3
    blocking = None if standing.blocking is None else sorted(standing.blocking)
    return _result(
        q,
        status,
        stop.reason,
        standing.lower,
        standing.upper,
        order=None if isinstance(policy, Tree) else policy,
        tree=policy if isinstance(policy, Tree) else None,
        witness=_worst_capacity(q, standing) if status == "solved" and explain else None,
        blocking_capacities=blocking
        and tuple(to_sympy(q.scaled.capacity_out(c)) for c in blocking),
        blocking_is_minimal=standing.is_minimal,
        forced=graph,
    )


def _settle(q: _Question, decider: Any, seeds: list[Order], standing: Standing) -> str:
    if q.kind != "universal" and q.engine == "exhaustive":
        factor, tree = minimax.best_tree(q.scaled, q.kind == "probing", q.budget)
        standing.offer(tree, factor_of(q.scaled, tree, q.budget))
        standing.lower = factor
        if factor != standing.upper:
            raise InternalError("the minimax tree does not have the minimax factor")
        return "solved" if q.alpha is None else "exists" if factor <= q.alpha else "impossible"
    if q.alpha is not None:
        answer = decider.decide(Bar(q.alpha))
        if isinstance(answer, frozenset):
            standing.lower, standing.blocking = q.alpha, answer
            return "impossible"
        if isinstance(answer, Tree) and factor_of(q.scaled, answer, q.budget) > q.alpha:
            raise InternalError("the tree that was found misses alpha when checked")
        standing.offer(answer, q.alpha)
        return "exists"
    if isinstance(decider, Permutations):
        decider.minimise(standing)
        return "solved"
    if q.kind == "universal":
        for seed in seeds:
            standing.offer(seed, factor_of(q.scaled, seed, q.budget))
        decider.seeds, decider.guide = [], standing.policy
    elif q.kind == "probing":
        # A tree without probes is quicker to find and easier to read, so it is the one to beat.
        plain = Standing()
        try:
            descend(
                reach.TreeSearch(q.scaled, False, seeds[0], q.budget), q.scaled, plain, q.budget
            )
        finally:
            standing.policy, standing.upper = plain.policy, plain.upper
    descend(decider, q.scaled, standing, q.budget)
    return "solved"


def _reduce(q: _Question, decider: Decider, bar: Bar, standing: Standing, status: str) -> None:
    """Beside an exact factor the blocking set is an extra, so it gets only a share of the time."""
    deadline = q.budget.deadline
    if status == "solved":
        q.budget.deadline = min(deadline, _patience(q.budget))
    with Stop():
        reduce_blocking(decider, bar, standing)
    q.budget.deadline = deadline


def _patience(budget: Budget) -> float:
    now = time.monotonic()
    return now + max(3.0, now - budget.started)


def _worst_capacity(q: _Question, standing: Standing) -> Any:
    assert standing.policy is not None
    checked = check(q.instance, standing.policy, None, q.scaled.scenario, q.budget)
    if checked.factor is not None and computed(checked.factor) != standing.upper:
        raise InternalError("the best policy does not have the best factor when checked")
    return None if checked.factor is None else checked.witness


def _best_lottery(q: _Question) -> BestResult:
    lottery = Lottery()
    with Stop() as stop:
        reference = q.engine == "exhaustive"
        best_lottery(q.scaled, universal(q.instance), lottery, q.budget, reference=reference)
    if q.alpha is None:
        status = "unknown" if stop.reason else "solved"
    else:
        status = "exists" if lottery.upper <= q.alpha else "unknown"
        status = "impossible" if lottery.lower > q.alpha else status
    mix = sorted(lottery.mix.items(), key=lambda entry: -entry[1])
    weights = [
        (to_sympy(q.scaled.capacity_out(c)), to_sympy(w))
        for c, w in sorted(lottery.adversary.items())
    ]
    return _result(
        q,
        status,
        stop.reason,
        lottery.lower,
        lottery.upper,
        mix=tuple((to_sympy(p), order) for order, p in mix)
        if mix and status != "impossible"
        else None,
        adversary=None if status == "exists" else tuple(weights),
        blocking_capacities=None if status == "exists" else tuple(c for c, _ in weights),
    )


def _algorithms(instance: Instance) -> Iterator[tuple[str, Order]]:
    yield "universal_factor", universal(instance)
    if instance.has_unit_density:
        yield "universal_ud_factor", universal_ud(instance)


def _beside_the_algorithms(q: _Question, result: BestResult) -> BestResult:
    budget = q.budget.part(_patience(q.budget) - time.monotonic())
    factors: dict[str, Any] = {}
    with Stop():
        for key, order in _algorithms(q.instance):
            factors[key] = to_sympy(factor_of(q.scaled, order, budget))
    return replace(result, **factors)
