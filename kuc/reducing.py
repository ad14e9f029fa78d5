"""Reductions: apply one, verify it on an instance, or sweep it over many."""

from typing import Unpack

from kuc_core.errors import InputError
from kuc_core.sources import Source
from reductions import sweep as sweeping
from reductions import verify as verifier
from reductions.chain import apply_rules, ignored_alpha
from reductions.graph import RuleLike, resolve_rule, rules_for
from reductions.results import SweepResult, Verification
from reductions.sizes import ProblemInstance
from solvers.runtime.limits import Budget, Limits
from solvers.runtime.runner import Workers


def reduce(rule: RuleLike, source: Source, *, alpha: object = None) -> ProblemInstance:
    """The target instance, after whichever earlier rules `source` needs.

    `rule` is a built-in rule's name, "path.py:name", or a `Rule`.

    >>> from kuc import SubsetSum
    >>> reduce("thm5.3", SubsetSum([6, 6, 6], 16)).alpha
    91/85
    """
    chain = apply_rules(rules_for(resolve_rule(rule), source), source, alpha)
    if ignored := ignored_alpha(chain):
        raise InputError(f"rule {chain.rules[-1].name}: {ignored}")
    return chain.target


def verify(
    rule: RuleLike,
    source: Source,
    *,
    alpha: object = None,
    engine: str = "auto",
    **limits: Unpack[Limits],
) -> Verification:
    """Solve the source and the target independently, compare, and map witnesses both ways.

    >>> from kuc import SubsetSum
    >>> result = verify("thm5.2", SubsetSum([2, 4, 9], 11))
    >>> result.status, result.source_answer, result.target_answer, result.subset
    ('verified', True, False, (2, 9))
    """
    return verifier.verify(resolve_rule(rule), source, alpha, engine, Budget(**limits))


def sweep(
    rule: RuleLike,
    *,
    source: str | None = None,
    max_items: int | None = None,
    max_weight: int | None = None,
    samples: int | None = None,
    seed: int = 0,
    alpha: object = None,
    engine: str = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    **limits: Unpack[Limits],
) -> SweepResult:
    """Verify a rule on every instance of the problem `source` within bounds, or on samples."""
    workers, budget = Workers(jobs, scheduler), Budget(**limits)
    bounds = (max_items, max_weight)
    return sweeping.sweep(rule, source, bounds, samples, seed, alpha, engine, workers, budget)
