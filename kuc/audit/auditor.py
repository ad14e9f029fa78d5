"""Recheck a certificate, with an outside checker for its DRAT proofs."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Unpack

from kuc.audit.obligations import FORMAT, Examination, examine, section
from kuc_core.errors import InputError, import_extra, located
from kuc_core.files.disk import PathLike, decode, place_of, read_bytes, write_atomically
from kuc_core.files.documents import parse_json, require_format
from kuc_core.summary import Summary
from solvers.runtime.limits import Budget, Limits, Stop
from solvers.sat.circuit import Circuit, dimacs
from solvers.verdict import Verdict


@dataclass(frozen=True, kw_only=True, repr=False)
class AuditResult(Verdict):
    """`status` is valid, invalid or unknown."""

    claim: str
    checked: tuple[str, ...]
    reason: str | None
    exported: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {
            "claim": self.claim,
            "checked": list(self.checked),
            "reason": self.reason,
            "exported": list(self.exported),
        }

    def summary(self) -> Summary:
        headline = {
            "valid": f"VALID: {self.claim}.",
            "invalid": f"INVALID: {self.reason}.",
            "unknown": f"UNKNOWN: the audit stopped at the {self.limit}.",
        }[self.status]
        return Summary(
            headline, [*(f"  {c}" for c in self.checked), *(f"Wrote {p}" for p in self.exported)]
        )


def audit_certificate(
    path: PathLike, *, export: PathLike | None = None, **limits: Unpack[Limits]
) -> AuditResult:
    """Recheck a certificate. `export` is a folder for its formulas (DIMACS) and proofs (DRAT)."""
    budget = Budget(**limits)
    with located(place_of(path)):
        document = require_format(parse_json(decode(read_bytes(path))[0]), FORMAT, ())
        if "format" not in document or "version" not in document:
            raise InputError("this is not a certificate: it states no format and version")
    exam, reason, exported = Examination(budget), None, []
    with Stop() as stop:
        try:
            examine(document, exam)
            proofs = {name: _proof(document, name) for name in exam.refutations}
        except InputError as error:
            reason, proofs = str(error), {}
        if export is not None:
            exported = _export(Path(export), exam, proofs)
        for name, proof in proofs.items():
            if reason := _proof_flaw(exam.refutations[name], proof, budget):
                reason = f"the proof {name!r} does not refute the formula of this claim: {reason}"
                break
            clauses = len(exam.refutations[name].clauses)
            exam.checked.append(f"checked by dratify: the proof {name!r}, on {clauses:,} clauses")
    return AuditResult(
        status="invalid" if reason else "unknown" if stop.reason else "valid",
        limit=stop.reason,
        claim=exam.statement,
        checked=tuple(exam.checked),
        reason=reason,
        exported=tuple(exported),
    )


def _proof(document: dict[str, Any], name: str) -> str:
    proof = section(document, "proofs").get(name)
    if not isinstance(proof, str):
        raise InputError(f"the proof {name!r} is missing")
    return proof


def _export(folder: Path, exam: Examination, proofs: dict[str, str]) -> list[str]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    written = []
    for name, proof in proofs.items():
        for suffix, text in ((".cnf", dimacs(exam.refutations[name])), (".drat", proof)):
            write_atomically(folder / (name + suffix), text)
            written.append(str(folder / (name + suffix)))
    return written


def _proof_flaw(circuit: Circuit, proof: str, budget: Budget) -> str | None:
    """Why `proof` is no refutation by reverse unit propagation, if it is none.

    Such a step follows from the formula, whichever clauses the checker has kept or deleted. A RAT
    step does not: it is sound only if the checker's clauses and assignments agree, and after
    deleting a reason, dratify's do not. CaDiCaL's proofs need no RAT step and no new variable.
    """
    dratify = import_extra("dratify", "proofs")
    most = 2 * circuit.variables - 1  # dratify numbers the literals from 0

    def steps() -> Iterator[Any]:
        lines, done = io.StringIO(proof), 0
        while block := "".join(islice(lines, 200)):
            done += len(block)
            budget.report(lambda done=done: f"checking the proof: {done / len(proof):.0%}")  # type: ignore[misc]
            for step in dratify.parse_proof(block):
                budget.check()
                if max(step[1], default=0) > most:
                    raise ValueError("it names a variable that the formula lacks")
                yield step

    try:
        formula = dratify.parse_dimacs(dimacs(circuit))
        outcome = dratify.DRATChecker(formula, check_rat=False).check(steps())
    except ValueError as error:
        return f"it is malformed ({str(error)[:200]})"
    return None if outcome.ok and outcome.reached_empty else str(outcome.reason)[:200]
