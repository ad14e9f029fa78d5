"""Decide a conjecture, or bracket a supremum, for all instances of a few items."""

import json
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product, repeat
from typing import Any, Unpack

from kuc.certificates.checker.claims import check
from kuc.certificates.checker.reading import InvalidError
from kuc.certificates.metering import watched_by
from kuc.certificates.writer import certificate_text
from kuc.conjectures.goal import Goal, Statement, portable
from kuc.conjectures.provable import Bound, Quantity, read_bounds, read_quantity, text_of
from kuc.conjectures.prove import closed_forms, supremum
from kuc.conjectures.prove.case_runner import Passes, Progress, is_unbounded
from kuc.conjectures.prove.certificate import ProofWriter
from kuc.conjectures.prove.closed_forms import Root
from kuc.conjectures.prove.counterexamples import tidied
from kuc.conjectures.prove.identity import identity
from kuc.conjectures.prove.proof_result import ProofResult
from kuc.conjectures.resume.state_file import held
from kuc.conjectures.space import SpanLike, read_span
from kuc_core.bar import Bar
from kuc_core.caps import MAX_FILE_BYTES
from kuc_core.errors import InputError, InternalError, UnsupportedError, require_choice
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.instance import Instance
from kuc_core.numbers import INF, NumberLike, read_tolerance, show, to_sympy
from kuc_core.scenario import conditions_in_words
from kuc_core.surd import Exact, Rational
from solvers.all_instances.cases import Caveat
from solvers.all_instances.paths import no_proof
from solvers.all_instances.polynomials import Setting
from solvers.runtime.limits import Budget, Limits, Stop, takes_limits
from solvers.runtime.runner import Workers

MOST_ITEMS = 7  # an algorithm has some 10^9 paths there, and the sizes 2·10^8 rankings
_LOTTERY_SECONDS = 10  # for proving a guess, which only adds to an answer
_NOTES = {
    Caveat.BY_Z3: "Some nonlinear cases rest on Z3's answer, without multipliers.",
    Caveat.READS_LABELS: "The algorithm uses more of an instance than its sizes and values, so "
    "other names, or what else a file states, may change its policy.",
    Caveat.NOT_REPLAYED: "For some paths no instance was found, so they were not replayed.",
}


@takes_limits
def prove(
    conjecture: str,
    *,
    maximize: bool = False,
    items: SpanLike | None = None,
    unit: bool = False,
    model: str = "discard",
    all_fit: bool = False,
    algorithms: Mapping[str, Statement] | None = None,
    tolerance: NumberLike | None = None,
    certificate: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    state: PathLike | None = None,
    **limits: Unpack[Limits],
) -> ProofResult:
    """Decide `conjecture` for all positive real sizes and non-negative values of so many `items`.

    It consists of bounds on quantities, joined by "and". With `maximize` it is one quantity, whose
    supremum is bracketed within `tolerance`. `unit`, `model` and `all_fit` choose the instances and
    the model. `algorithms` maps names to your own functions, for `factor(name)`; each returns an
    order, a `Tree`, or a `Lottery` with constant probabilities.
    `certificate` is a path for the proof. `jobs`, `scheduler` and `state` are as in `hunt`.

    >>> prove("best_universal <= 3/2", items=3, jobs=1).status
    'proved'
    >>> prove("best_universal <= 7/5", items=3, unit=True, jobs=1).counterexample.sizes
    (12, 12, 17)
    """
    budget, workers = Budget(**limits), Workers(jobs, scheduler)
    first, last = read_span("items", ("3" if maximize else "1..3") if items is None else items, 1)
    if last > MOST_ITEMS:
        raise InputError(f"items: kuc prove takes at most {MOST_ITEMS}, and reaches about 5")
    stops = require_choice("model", model, ("discard", "stop")) == "stop"
    orderings = {name: portable(ordering) for name, ordering in (algorithms or {}).items()}
    if maximize:
        bounds = [Bound(read_quantity(conjecture, orderings), "<=", 1)]
        if first != last:
            raise InputError("--maximize takes one number of items, as in --items 4")
    elif tolerance is not None:
        raise InputError("--tolerance applies to --maximize only")
    else:
        bounds = read_bounds(conjecture, orderings)
    setting, goal = (
        Setting(last, bool(unit), stops, bool(all_fit)),
        Goal(conjecture, False, None, orderings),
    )
    _require_sense({bound.name for bound in bounds}, goal, setting)
    default = Fraction(1, 1000 if bounds[0].name == "best_randomized" else 10**6)
    if (slack := default if tolerance is None else read_tolerance(tolerance)) == 0:
        raise InputError("tolerance must be above 0, as a supremum need not be attained")
    if certificate is not None:
        require_writable(certificate)
    with ExitStack() as cleanup:
        progress = Progress(None, {})
        if state is not None:
            same = identity(goal, setting, bool(maximize))
            progress = Progress(cleanup.enter_context(held(state)), same)
        if orderings:
            progress.require_replays()
        cleanup.callback(progress.save)
        work = _Work(goal, setting, range(first, last + 1), workers, progress, budget, certificate)
        result = work.bracket(bounds[0].name, Fraction(slack)) if maximize else work.decide(bounds)
    return result if certificate is None else work.certified(result, certificate)


def _require_sense(names: set[str], goal: Goal, setting: Setting) -> None:
    if unused := [name for name in goal.algorithms if name not in names]:
        raise InputError(
            f"--algorithm {unused[0]} is given, but factor({unused[0]}) does not occur"
        )
    if "universal_ud" in names and not setting.unit:
        raise InputError("factor(universal_ud) needs unit density; add --unit")
    if "best_probing" in names and setting.stops:
        raise UnsupportedError("best_probing with --model stop is not supported, as in `kuc best`")


@dataclass
class _Work:
    """`claims` and `proofs` gather the certificate, if there is a `path` for one."""

    goal: Goal
    setting: Setting
    counts: range
    workers: Workers
    progress: Progress
    budget: Budget
    path: PathLike | None
    claims: list[dict[str, Any]] = field(default_factory=list)
    proofs: list[dict[str, Any]] = field(default_factory=list)

    def _passes(self, name: str, n: int, strict: bool) -> Passes:
        quantity = Quantity(name, self.goal, replace(self.setting, n=n))
        return Passes(quantity, strict, self.workers, self.progress, self.budget)

    def decide(self, bounds: list[Bound]) -> ProofResult:
        with Stop() as stop:
            for n, bound in product(self.counts, bounds):
                passes = self._passes(bound.name, n, bound.relation == "<")
                if failure := self._counterexample(passes, bound):
                    found, value = tidied(passes.quantity, failure, bound.fails_for, self.budget)
                    note = "Confirmed by the exhaustive reference engine."
                    values = {text_of(bound.name): to_sympy(value)}
                    return self._result("refuted", None, False, note, instance=found, values=values)
        return self._result("unknown" if stop.reason else "proved", stop.reason, False)

    def _counterexample(self, passes: Passes, bound: Bound) -> Instance | None:
        """No quantity is below 1, and on items that are all alike each one is 1.

        Only a user's tree may do worse there, by stopping early.
        """
        quantity, n = passes.quantity, passes.quantity.setting.n
        if bound.fails_for(1):
            alike, is_own = Instance([1] * n), bound.name in self.goal.algorithms
            if is_own and not bound.fails_for(quantity.value(alike, self.budget)):
                raise no_proof(
                    f"{quantity.algorithm.place()}: kuc prove cannot decide a lower bound for a "
                    "tree that leaves room unused on items that are all alike"
                )
            return alike
        passes.keep = self.path is not None
        if "<" in bound.relation:
            key = f"{n} {bound.name} {bound.relation} {show(bound.constant)}"
            if failure := next(passes.failures(key, repeat(bound.bar)), None):
                return failure
        elif bound.name in self.goal.algorithms:  # it has a factor only where it gives a policy
            passes.keep = False
            next(passes.failures(f"{n} {bound.name} is a policy", repeat(Bar(INF))), None)
        if self.path is not None:
            self._gather(passes, bound.relation, bound.constant)
        return None

    def _gather(self, passes: Passes, relation: str, constant: Exact | Root) -> None:
        root, n = constant if isinstance(constant, Root) else None, passes.quantity.setting.n
        stated: object = (
            {"polynomial": list(root.coefficients), "between": [show(root.low), show(root.high)]}
            if root
            else show(constant)
        )
        quantity = text_of(passes.quantity.name)
        self.claims.append(
            {"quantity": quantity, "items": n, "relation": relation, "constant": stated}
        )
        writer = ProofWriter(n, passes.steps, root, self.budget)
        self.proofs.append(writer.document(passes.cases.outline) if "<" in relation else {})

    def bracket(self, name: str, tolerance: Rational) -> ProofResult:
        passes, form, is_proved = self._passes(name, self.setting.n, False), None, False
        bracket = supremum.Bracket(Instance([1] * self.setting.n))
        with Stop() as stop:
            supremum.narrow(passes, bracket, tolerance)
        if stop.reason is None:
            form, is_proved = self._closed_form(passes, bracket)
            if not is_proved and self.path is not None and not isinstance(bracket.upper, float):
                with Stop():
                    self._counterexample(passes, Bound(name, "<=", bracket.upper))
        # The instance may lose a little in being made simple, as long as the bracket still fits.
        least = bracket.lower
        if isinstance(bracket.upper, int | Fraction):
            least = min(least, Fraction(bracket.upper) / (1 + tolerance))
        if is_proved and not isinstance(form, Root | None):
            bracket.upper = form
            least = form if form == bracket.lower else least
        found, lower = tidied(passes.quantity, bracket.instance, lambda x: x >= least, self.budget)
        limit = stop.reason
        if lower != bracket.upper and is_unbounded(lower):
            limit = "limit of 10^9, past which the quantity is likely to be unbounded"
        return self._result(
            "solved" if lower == bracket.upper else "unknown" if limit else "bounded",
            limit,
            True,
            instance=found,
            values={text_of(name): to_sympy(lower)},
            lower=to_sympy(lower),
            upper=to_sympy(bracket.upper),
            closed_form=None if form is None else closed_forms.text_of(form),
            closed_form_proved=is_proved,
        )

    def _closed_form(
        self, passes: Passes, bracket: supremum.Bracket
    ) -> tuple[Exact | Root | None, bool]:
        """A guess that was not refuted, and whether it is a proved upper bound."""
        form, is_lottery = supremum.closed_form(bracket), passes.quantity.name == "best_randomized"
        # At the supremum itself, ever more lotteries may be needed; at a root, irrational ones.
        passes.budget = self.budget.part(_LOTTERY_SECONDS) if is_lottery else self.budget
        with Stop():
            while form is not None and not (is_lottery and isinstance(form, Root)):
                passes.keep = self.path is not None or isinstance(form, Root)
                if (worse := supremum.above(passes, form)) is None:
                    return form, self._is_accepted(passes, form)
                form, value = None, passes.quantity.value(worse, self.budget)
                bracket.instance, bracket.lower = worse, value
                form = supremum.closed_form(bracket)
        passes.budget = self.budget
        return form, False

    def _is_accepted(self, passes: Passes, form: Exact | Root) -> bool:
        """At a root it is the checker that decides, by the signs of the multipliers."""
        if passes.keep:
            self._gather(passes, "<=", form)
        is_accepted = False
        try:
            is_accepted = not isinstance(form, Root) or self._flaw() is None
        finally:
            if not is_accepted:
                self.claims, self.proofs = [], []
        return is_accepted

    def _document(self) -> dict[str, Any]:
        setting = self.setting
        claim = {"kind": "all-instances", "unit": setting.unit, "all_fit": setting.all_fit}
        claim |= {"model": "stop" if setting.stops else "discard", "bounds": self.claims}
        return {"format": "kuc-certificate", "version": 2, "claim": claim, "evidence": self.proofs}

    def _flaw(self) -> str | None:
        try:
            with watched_by(self.budget):
                check(json.loads(json.dumps(self._document())))
        except InvalidError as error:
            return str(error)
        return None

    def certified(self, result: ProofResult, path: PathLike) -> ProofResult:
        if result.status in ("refuted", "unknown") or not self.claims:
            reason = "there is no finished proof"
            if result.status == "refuted":
                reason = "the counterexample is the proof; `kuc check` or `kuc best` certifies it"
            return replace(result, certificate_missing=reason)
        if self._has(Caveat.BY_Z3):
            return replace(result, certificate_missing="a nonlinear case has no multipliers")
        with Stop() as stop:
            if flaw := self._flaw():
                raise InternalError(f"the certificate failed its recheck: {flaw}")
        if stop.reason or len(text := certificate_text(self._document())) > MAX_FILE_BYTES:
            return replace(
                result, certificate_missing=f"it passed the {stop.reason or 'limit on files'}"
            )
        write_atomically(path, text)
        return replace(result, certificate=str(path))

    def _has(self, caveat: Caveat) -> bool:
        return any(entry.get(caveat) for entry in self._entries)

    @property
    def _entries(self) -> list[dict[str, Any]]:
        return [e for e in self.progress.entries.values() if isinstance(e, dict) and "done" in e]

    def _result(
        self, status: str, limit: str | None, maximizing: bool, *notes: str, **found: Any
    ) -> ProofResult:
        setting, counts = self.setting, self.counts
        number = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])
        space = f"all instances of {number} item{'s' * (counts[-1] > 1)}"
        space += " with unit density" * setting.unit
        space += conditions_in_words(setting.stops, setting.all_fit)
        if self._has(Caveat.READS_LABELS):
            space += ", if they are named 1..n and state no order, alpha or capacity"
        if status != "refuted":
            notes += tuple(note for caveat, note in _NOTES.items() if self._has(caveat))
        return ProofResult(
            status=status,
            limit=limit if status == "unknown" else None,
            statement=str(self.goal.statement),
            maximizing=maximizing,
            space=space,
            cases=sum(entry["done"] for entry in self._entries),
            resumed=self.progress.is_resumed and self.path is None,
            notes=notes,
            **found,
        )
