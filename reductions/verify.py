"""Verify a reduction on one instance: solve both ends independently, and carry witnesses across."""

from dataclasses import dataclass, field

from kuc_core.errors import InputError, require_choice
from kuc_core.instance import Instance
from kuc_core.packing import simulate_witness
from reductions.chain import Chain, apply_rules, broken_promises, call, wrong_return
from reductions.graph import rules_for
from reductions.results import Verification
from reductions.rule import ProblemWitness, Rule, Violation
from reductions.sizes import AnySource
from reductions.witnesses import (
    MalformedError,
    checked_witness,
    find_witness,
    order_of,
)
from solvers import best, check
from solvers.best.result import BestResult
from solvers.runtime.limits import Budget, Stop
from solvers.verdict import FactorVerdict

# Without a time limit, a target far beyond every engine would run until the memory is full.
_LARGE_TARGET = 100
_SECONDS_FOR_LARGE_TARGET = 10


@dataclass
class _Findings:
    """Filled in step by step, so that a limit keeps what was shown before it."""

    failures: list[str]
    source_solved: bool = False
    source_witness: ProblemWitness | None = None
    target_solved: bool = False
    target_witness: ProblemWitness | None = None
    target_result: FactorVerdict | None = None
    carried: dict[str, ProblemWitness | None] = field(default_factory=dict)  # by direction


def _carry(
    chain: Chain, direction: str, witness: ProblemWitness | None, found: _Findings, budget: Budget
) -> None:
    """Map a witness along the chain, checking it after every rule."""
    is_forward = direction == "forward"
    for rule, source, target in chain.steps()[:: 1 if is_forward else -1]:
        function = getattr(rule, direction)
        if function is None:
            return
        mapped = call(rule, function, source, target, witness)
        problem = rule.target_problem if is_forward else rule.source_problem
        instance = target if is_forward else source
        try:
            witness, flaw = checked_witness(problem, instance, mapped, budget)
        except MalformedError as error:
            raise wrong_return(rule, function, source, f"{direction} must return {error}") from None
        if flaw is not None:
            found.failures.append(f"{rule.name}: the {direction} map gives no witness: {flaw}")
            return
    found.carried[direction] = witness


def _require_engine(rule: Rule, engine: str) -> None:
    if rule.target_problem.witness_proves and engine != "auto":
        raise InputError(f"--engine does not apply to {rule.name}, whose target is no knapsack")
    engines = check.ENGINES if rule.target.endswith("robustness") else best.ENGINES
    require_choice("engine", engine, ("auto", *engines))


def verify(
    rule: Rule, source: AnySource, alpha: object, engine: str, budget: Budget
) -> Verification:
    _require_engine(rule, engine)
    chain = apply_rules(rules_for(rule, source), source, alpha)
    found = _Findings(list(broken_promises(chain)))
    is_large = isinstance(chain.target, Instance) and len(chain.target) > _LARGE_TARGET

    def share() -> Budget:
        is_capped = is_large and budget.time_limit is None
        return budget.part(_SECONDS_FOR_LARGE_TARGET) if is_capped else budget

    with Stop() as first:
        found.source_witness, _ = find_witness(
            chain.rules[0].source_problem, source, "auto", budget
        )
        found.source_solved = True
        if found.source_witness is not None:
            _carry(chain, "forward", found.source_witness, found, share())
    with Stop() as second:
        found.target_witness, found.target_result = find_witness(
            rule.target_problem, chain.target, engine, share(), is_target=True
        )
        found.target_solved = True
        if found.target_witness is not None:
            _carry(chain, "backward", found.target_witness, found, budget)
    return _conclusion(chain, found, first.reason or second.reason)


def _conclusion(chain: Chain, found: _Findings, limit: str | None) -> Verification:
    source_answer = found.source_witness is not None if found.source_solved else None
    witness = found.target_witness if found.target_solved else found.carried.get("forward")
    has_witness = witness is not None if found.target_solved or witness is not None else None
    if found.target_solved and found.source_solved and has_witness != source_answer:
        found.failures.insert(0, "the two answers do not correspond")
    is_decided = source_answer is not None and has_witness is not None
    shown = None
    if isinstance(witness, Violation) and isinstance(chain.target, Instance):
        shown = simulate_witness(
            chain.target, order_of(chain.target), witness.capacity, witness.items
        )
    solution = found.carried.get("backward", found.source_witness)
    return Verification(
        status="refuted" if found.failures else "verified" if is_decided else "unknown",
        limit=limit,
        chain=chain,
        source_answer=source_answer,
        target_answer=None
        if has_witness is None
        else has_witness == chain.rules[-1].target_problem.witness_proves,
        target_solved=found.target_solved,
        solution=solution,
        target_witness=witness,
        witness=shown,
        robust_order=found.target_result.order
        if isinstance(found.target_result, BestResult)
        else None,
        engine=getattr(found.target_result, "engine", None),
        maps_checked=tuple(found.carried),
        failures=tuple(found.failures),
    )
