"""Bracket a supremum once for each row of a curve."""

from dataclasses import replace
from itertools import product

from kuc.conjectures.curves import Row, Variation, highest
from kuc.conjectures.goal import Goal
from kuc.conjectures.provable import read_quantity
from kuc.conjectures.prove.proof_result import ProofResult
from kuc.conjectures.prove.supremum import bracket
from kuc.conjectures.prove.work import PLAIN_NAMES, Job
from kuc.conjectures.resume.checkpoint import Checkpoint
from kuc_core.surd import Rational

_WORST_FIRST = ("unknown", "bounded", "solved")


def traced(
    job: Job,
    goal: Goal,
    varied: list[Variation],
    counts: range,
    tolerance: Rational,
    stored: Checkpoint,
) -> ProofResult:
    """Rows of few items come first, as they are the quickest."""
    for variation in varied:
        job.require_instances(variation.goal, counts)
    places, results = list(product(counts, varied)), []
    sections = stored.sections([variation.row(n, "").label for n, variation in places])
    for (n, variation), section in zip(places, sections):
        with job.work(variation, range(n, n + 1), section) as work:
            results.append(bracket(work, read_quantity(variation.goal), tolerance))
    rows = tuple(_row(n, variation, own) for (n, variation), own in zip(places, results))
    worst = min(results, key=lambda result: _WORST_FIRST.index(result.status))
    reads_labels = any(result.space.endswith(PLAIN_NAMES) for result in results)
    setting = varied[0].setting.in_words(varied[0].curvature)
    return replace(
        results[highest(rows)],
        status=worst.status,
        limit=worst.limit,
        cases=sum(result.cases for result in results),
        resumed=any(result.resumed for result in results),
        notes=tuple(dict.fromkeys(note for result in results for note in result.notes)),
        rows=rows,
        curve=job.in_words(counts, goal.where, setting) + PLAIN_NAMES * reads_labels,
    )


def _row(n: int, variation: Variation, result: ProofResult) -> Row:
    form = result.closed_form if result.closed_form_proved else None
    found = {"lower": result.lower, "instance": result.instance, "upper": result.upper}
    return variation.row(n, result.status, closed_form=form, **found)
