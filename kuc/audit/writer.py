"""Turn a result into a certificate."""

import json
from collections.abc import Iterable
from typing import Any, Unpack

from kuc.audit.obligations import FORMAT, VERSION, Examination, examine
from kuc_core.caps import MAX_FILE_BYTES
from kuc_core.errors import InputError, InternalError
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.instance import Instance
from kuc_core.numbers import computed, show
from kuc_core.packing import Witness
from kuc_core.policies import Tree, policy_to_json
from kuc_core.scaling import scale
from reductions.results import Verification
from reductions.rule import PROBLEMS
from reductions.rules import RULES
from solvers.best.result import BestResult
from solvers.check.question import rechecking
from solvers.check.result import CheckResult
from solvers.pack import optimal_packing
from solvers.runtime.limits import Budget, Limits, Stop
from solvers.sat.solver import Solver

Certifiable = CheckResult | BestResult | Verification


def write_certificate(result: Certifiable, path: PathLike, **limits: Unpack[Limits]) -> str | None:
    """Write a certificate for `result` and return None, or write nothing and return the reason."""
    if not isinstance(result, Certifiable):
        raise InputError(
            "only the result of a check, a best order or a verification has a certificate"
        )
    require_writable(path)
    if reason := _obstacle(result):
        return reason
    budget = Budget(**limits)
    with Stop() as stop:
        document = {"format": FORMAT, "version": VERSION, **_body(result, budget)}
        exam = Examination(budget)
        with rechecking("the certificate"):
            examine(document, exam)
        document["proofs"] = {}
        for name, circuit in exam.refutations.items():
            with Solver(circuit, with_proof=True) as solver:
                if solver.solve():
                    raise InternalError(
                        "the SAT solver contradicts the verdict that it was to certify"
                    )
                document["proofs"][name] = solver.proof()
    if stop.reason:
        return f"the proof was not found within the {stop.reason}"
    text = json.dumps(document, indent=1) + "\n"
    if len(text) > MAX_FILE_BYTES:
        return f"the proof is larger than {MAX_FILE_BYTES >> 20} MB, the limit on files"
    write_atomically(path, text)
    return None


def _obstacle(result: Certifiable) -> str | None:
    if result.status in ("unknown", "bounded"):
        return "there is no verdict to certify"
    if isinstance(result, Verification):
        if result.source_answer is None or result.target_answer is None:
            return "one of the two answers is not known"
        instance = result.target
        needs_proof = result.witness is None
    else:
        instance, needs_proof = result.instance, result.status != "violated"
    if isinstance(result, BestResult) and result.kind != "universal":
        return "of the best policies, only orders have a certificate"
    if needs_proof and isinstance(result, CheckResult) and isinstance(result.policy, Tree):
        return "there is no formula for the robustness of a decision tree"
    if needs_proof and isinstance(instance, Instance) and not scale(instance).rational:
        return "a formula cannot express irrational sizes or values"
    return None


def _violation(witness: Witness | None) -> dict[str, Any]:
    if witness is None:
        return {}
    return {"violation": {"capacity": show(witness.capacity), "items": list(witness.optimum.names)}}


def _blocking(instance: Instance, capacities: Iterable[Any], budget: Budget) -> dict[str, Any]:
    rows = [
        {"capacity": show(c), "items": list(optimal_packing(instance, computed(c), budget).names)}
        for c in capacities
    ]
    return {"blocking": rows} if rows else {}


def _body(result: Certifiable, budget: Budget) -> dict[str, Any]:
    if isinstance(result, Verification):
        return _reduction(result, budget)
    instance = result.instance
    if result.status == "solved":
        kind = "factor" if isinstance(result, CheckResult) else "best-factor"
        claim = {"kind": kind, "factor": show(result.lower)}
    else:
        claim = {"kind": result.status, "alpha": show(result.alpha)}
    if isinstance(result, CheckResult):
        claim |= policy_to_json(instance, result.policy)
        evidence = _violation(result.witness)
    else:
        claim |= {} if result.order is None else policy_to_json(instance, result.order)
        evidence = _blocking(instance, result.blocking_capacities or (), budget)
    # The claim alone states the order and alpha, so that a reader cannot take the wrong ones.
    items = Instance(instance.exact_sizes, instance.exact_values, instance.names)
    return {
        "claim": claim,
        "instance": items.to_json(),
        "scenario": result.scenario.to_json(),
        "evidence": evidence,
    }


def _reduction(result: Verification, budget: Budget) -> dict[str, Any]:
    rule, target = result.chain.rules[-1], result.target
    proves = PROBLEMS[rule.target].witness_proves
    claim = {
        "kind": "reduction",
        "rule": rule.name if RULES.get(rule.name) is rule else None,
        "alpha": None if result.chain.alpha is None else show(result.chain.alpha),
        "target_problem": rule.target,
        "source_answer": result.source_answer,
        "target_answer": result.target_answer,
        "answers_correspond": result.source_answer == (result.target_answer == proves),
    }
    evidence = _violation(result.witness)
    if result.solution is not None:
        evidence["source_solution"] = list(result.solution)
    if proves and result.target_witness is not None:
        evidence["target_solution"] = list(result.target_witness)
    if result.robust_order is not None:
        evidence["order"] = target.named(result.robust_order)
    evidence |= _blocking(target, result.blocking_capacities, budget)
    return {
        "claim": claim,
        "source": result.source.to_json(),
        "target": target.to_json(),
        "evidence": evidence,
    }
