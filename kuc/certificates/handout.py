"""What a referee gets beside the checker: formulas with proofs for other people's checkers."""

from pathlib import Path
from typing import Any

from kuc.certificates.drat import refuting
from kuc.certificates.drat.audit import proofs_in
from kuc.certificates.drat.obligations import Examination, examine
from kuc_core.errors import InputError
from kuc_core.files.disk import write_atomically
from solvers.runtime.limits import Budget, Stop
from solvers.sat.circuit import dimacs

# DRAT proofs reach 12 to 20 random items in ten seconds, and the smallest reductions.
_MOST_ITEMS, _MOST_UNASKED = 40, 20  # the latter if no time limit says that the user will wait
_SECONDS = 15


def write_drat(
    folder: Path, document: dict[str, Any], is_valid: bool, budget: Budget
) -> tuple[list[str], str | None]:
    """The files written, and why there are none if that is so."""
    if document["version"] == 4:
        return [], "they are made for exact claims about values that add up"
    if document["version"] in (2, 3):
        if not is_valid or not refuting.can_state(document):
            return [], "they are made for valid claims about orders, in rational numbers"
        stated = document.get("instance") or document["target"]
        if len(stated.get("items", ())) > _MOST_ITEMS:
            return [], f"they are out of reach for over {_MOST_ITEMS} items"
        if (
            "instance" in document
            and len(stated["items"]) > _MOST_UNASKED
            and _is_slow(document, budget)
        ):
            return [], f"for over {_MOST_UNASKED} items they are sought only with a --time-limit"
    try:
        with Stop() as stop:
            exam, proofs = _formulas_and_proofs(document, budget)
    except InputError as error:
        return [], f"version 1, which has the formulas, does not take this claim: {error}"
    if stop.reason:
        return [], f"none was found within the {stop.reason}"
    written = []
    for name, proof in proofs.items():
        for suffix, text in ((".cnf", dimacs(exam.refutations[name])), (".drat", proof)):
            write_atomically(folder / (name + suffix), text)
            written.append(str(folder / (name + suffix)))
    return written, None


def _is_slow(document: dict[str, Any], budget: Budget) -> bool:
    """A violation needs no formula."""
    return not budget.time_limit and document["claim"]["kind"] != "violated"


def _formulas_and_proofs(
    document: dict[str, Any], budget: Budget
) -> tuple[Examination, dict[str, str]]:
    if document["version"] in (2, 3):
        share = budget if budget.time_limit else budget.part(_SECONDS)
        document, exam = refuting.with_proofs(refuting.restated(document), share)
    else:
        examine(document, exam := Examination(budget))
    return exam, proofs_in(document, exam)
