"""Verify a rule on many source instances, and shrink the first failure."""

import shlex
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from kuc_core.errors import InputError, require_count, require_seed
from kuc_core.numbers import read_alpha, show
from kuc_core.sources import Source
from reductions.graph import RuleLike, portable, resolve_rule, rules_for
from reductions.results import SweepResult, Verification, source_flags
from reductions.rule import SOURCES, Rule, problem_named
from reductions.source_space import SourceSpace, simpler_sources, simplicity
from reductions.verify import verify
from solvers.runtime.limits import Budget, Stop
from solvers.runtime.runner import Workers, run_chunks
from solvers.runtime.shrinking import overtime, shrink

# A failure is run again, to tell a wrong rule from one that tosses coins.
_REPEATS, _REPEAT_SECONDS = 20, 0.5


@dataclass(frozen=True)
class _Task:
    rule: RuleLike
    alpha: object
    engine: str
    spaces: tuple[SourceSpace, ...]

    def verify(self, source: Source, budget: Budget) -> Verification:
        quiet = budget.part(budget.seconds_left)
        quiet.progress = None
        return verify(resolve_rule(self.rule), source, self.alpha, self.engine, quiet)

    def __call__(self, number: int, budget: Budget) -> tuple[Counter[str], Verification | None]:
        counts: Counter[str] = Counter()
        for space in self.spaces:
            if number < space.chunks:
                break
            number -= space.chunks
        for source in space.chunk(number, budget):
            if source is None:
                counts["undrawn"] += 1
                continue
            result = self.verify(source, budget)
            if result.status != "refuted" and result.limit:
                budget.check()
                counts["undecided"] += 1
                continue
            counts["yes" if result.source_answer else "no"] += 1
            if result.status == "refuted":
                # The parent has the rules, and a user's own may not survive the way back.
                return counts, replace(result, chain=replace(result.chain, rules=()))
        return counts, None


def sweep(
    rule: RuleLike,
    problem: str | None,
    bounds: tuple[int | None, int | None],
    samples: int | None,
    seed: int,
    alpha: object,
    engine: str,
    workers: Workers,
    budget: Budget,
) -> SweepResult:
    rule, seed = portable(rule), require_seed(seed)
    resolved = resolve_rule(rule)
    start = problem_named(problem or resolved.source.removeprefix("normal-"), SOURCES)
    spaces = [_space(start, bounds, samples, seed)]
    if start != resolved.source and (problem, bounds, samples) == (None, (None, None), None):
        # Lemma 5.1 yields only some of the normal instances, and a rule may fail on the others.
        spaces.append(_space(resolved.source, bounds, samples, seed))
    task = _Task(rule, alpha, engine, tuple(spaces))
    chunks, described = sum(space.chunks for space in spaces), "; ".join(map(str, spaces))
    counts: Counter[str] = Counter()
    failing = None
    with Stop() as stop, closing(run_chunks(task, 0, chunks, workers, budget)) as outcomes:
        for done, (more, failing) in enumerate(outcomes, 1):
            counts += more
            budget.report(partial(_progress, counts, done, chunks))
            if failing is not None:
                break
    undrawn = counts.pop("undrawn", 0)
    if not counts and stop.reason is None:
        raise InputError(
            f"there is no instance among {described}; raise --max-items or --max-weight"
        )
    failure = None if failing is None else _smallest_failure(task, failing, budget)
    limit = stop.reason or ("limit on a single instance" if counts["undecided"] else None)
    if failure is None and limit is None:
        due = sum(space.instances(budget) for space in spaces) - undrawn
        if counts.total() != due:
            limit = f"end of the work, with {counts.total():,} of {due:,} instances counted,"
    notes = _notes(resolved, spaces[-1].problem, counts, undrawn)
    return SweepResult(
        status="refuted" if failure is not None else "unknown" if limit else "verified",
        limit=limit,
        rule=resolved.name,
        space=described,
        yes=counts["yes"],
        no=counts["no"],
        undecided=counts["undecided"],
        notes=() if failure is not None else notes,
        failure=failure,
        command=None if failure is None else _command(task, failure.source),
    )


def _space(
    problem: str, bounds: tuple[int | None, int | None], samples: int | None, seed: int
) -> SourceSpace:
    items, weight = {"3sat": (2, 2), "normal-subset-sum": (4, 14)}.get(problem, (3, 5))
    return SourceSpace(
        problem,
        require_count("max-items", items if bounds[0] is None else bounds[0]),
        require_count("max-weight", weight if bounds[1] is None else bounds[1]),
        None if samples is None else require_count("samples", samples),
        seed,
    )


def _progress(counts: Counter[str], done: int, chunks: int) -> str:
    return f"{counts.total():,} instances tested, in {done:,} of {chunks:,} batches"


def _smallest_failure(task: _Task, found: Verification, budget: Budget) -> Verification:
    source, rule = found.source, resolve_rule(task.rule)
    known = {source: replace(found, chain=replace(found.chain, rules=rules_for(rule, source)))}

    def fails(candidate: Source) -> bool:
        try:
            known[candidate] = task.verify(candidate, budget)
        except InputError:  # a second fault of the rule must not hide the first
            return False
        return known[candidate].status == "refuted"

    smallest = shrink(source, fails, simpler_sources, simplicity, budget)
    with Stop():
        share = overtime(budget).part(_REPEAT_SECONDS)
        for _ in range(_REPEATS):
            share.check()
            again = task.verify(smallest, share)
            if again.status == "verified" and not again.limit:
                raise InputError(
                    f"{rule.name} is not deterministic: it both failed and passed on "
                    f"{shlex.join(source_flags(smallest))}; seed any randomness inside the rule"
                )
    return known[smallest]


def _notes(rule: Rule, problem: str, counts: Counter[str], undrawn: int) -> tuple[str, ...]:
    notes = [
        f"Only {seen}-instances were met, so this says nothing about {other}-instances."
        for seen, other in (("yes", "no"), ("no", "yes"))
        if counts[seen] and not counts[other]
    ]
    if problem != rule.source:
        notes.append(f"Earlier rules came first; --from {rule.source} sweeps this one alone.")
    lacking = [part for part in ("forward", "backward", "size") if not getattr(rule, part)]
    if lacking:
        notes.append(f"Not checked, because the rule declares none: {', '.join(lacking)}.")
    if counts["undecided"]:
        notes.append(f"Undecided at a limit, and not counted as tested: {counts['undecided']:,}.")
    if undrawn:
        notes.append(f"Samples for which no normal instance could be drawn: {undrawn:,}.")
    return tuple(notes)


def _command(task: _Task, source: Source) -> str:
    name = "path.py:name" if isinstance(task.rule, Rule) else str(task.rule)
    words = ["kuc", "verify", name, *source_flags(source)]
    words += [] if task.alpha is None else ["--alpha", show(read_alpha(task.alpha))]
    return shlex.join(words + ([] if task.engine == "auto" else ["--engine", task.engine]))
