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
from kuc.certificates.metering import metered_by
from kuc.certificates.writer import write_checked
from kuc.conjectures.goal import Goal, Statement, portable
from kuc.conjectures.provable import Bound, read_bounds, read_quantity
from kuc.conjectures.prove import closed_forms, supremum
from kuc.conjectures.prove.case_runner import CaseRunner, is_unbounded
from kuc.conjectures.prove.certificate import ProofWriter
from kuc.conjectures.prove.closed_forms import Root
from kuc.conjectures.prove.counterexamples import tidied
from kuc.conjectures.prove.proof_result import ProofResult
from kuc.conjectures.prove.state import ProofState, identity
from kuc.conjectures.prove.subject import Subject
from kuc.conjectures.quantities import Quantity
from kuc.conjectures.resume.checkpoint import checkpoint
from kuc.conjectures.space import SpanLike, read_span
from kuc_core.bar import Bar
from kuc_core.errors import InputError
from kuc_core.files.disk import PathLike, require_writable
from kuc_core.instance import Instance
from kuc_core.numbers import INF, NumberLike, read_tolerance, show, to_sympy
from kuc_core.setting import Setting, read_setting
from kuc_core.surd import Exact, Rational
from solvers.all_instances.cases import Caveat
from solvers.all_instances.paths import no_proof
from solvers.all_instances.polynomials import Scope
from solvers.runtime.limits import Budget, Limits, Stop, takes_limits
from solvers.runtime.runner import Workers

MOST_ITEMS = 7  # an algorithm has some 10^9 paths there, and the sizes 2·10^8 rankings
_TAKES = ("model", "all_fit", "unit")  # of a Setting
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
    setting = read_setting(model, all_fit, unit)
    orderings = {name: portable(ordering) for name, ordering in (algorithms or {}).items()}
    goal = Goal(portable(conjecture), bool(maximize), None, orderings)
    if maximize:
        bounds = [Bound(read_quantity(goal), "<=", 1)]
        if first != last:
            raise InputError("--maximize takes one number of items, as in --items 4")
    elif tolerance is not None:
        raise InputError("--tolerance applies to --maximize only")
    else:
        bounds = read_bounds(goal)
    _require_sense(goal, setting)
    slack = bounds[0].quantity.method.tolerance if tolerance is None else read_tolerance(tolerance)
    if slack == 0:
        raise InputError("tolerance must be above 0, as a supremum need not be attained")
    if certificate is not None:
        require_writable(certificate)
    same = {} if state is None else identity(goal, Scope(last, setting))
    with ExitStack() as cleanup:
        stored = ProofState(cleanup.enter_context(checkpoint(state)), same)
        if orderings:
            stored.require_replays()
        cleanup.callback(stored.save)
        work = _Work(goal, setting, range(first, last + 1), workers, stored, budget, certificate)
        result = (
            work.bracket(bounds[0].quantity, Fraction(slack)) if maximize else work.decide(bounds)
        )
    return result if certificate is None else work.certified(result, certificate)


def _require_sense(goal: Goal, setting: Setting) -> None:
    names = {quantity.name for quantity in goal.quantities}
    if unused := [name for name in goal.algorithms if name not in names]:
        raise InputError(
            f"--algorithm {unused[0]} is given, but factor({unused[0]}) does not occur"
        )
    setting.require(_TAKES, "kuc prove")
    goal.require(setting)


@dataclass
class _Work:
    """`claims` and `proofs` gather the certificate, if there is a `path` for one."""

    goal: Goal
    setting: Setting
    counts: range
    workers: Workers
    state: ProofState
    budget: Budget
    path: PathLike | None
    claims: list[dict[str, Any]] = field(default_factory=list)
    proofs: list[dict[str, Any]] = field(default_factory=list)
    is_checked: bool = False  # the checker has accepted them as they stand

    def _runner(self, quantity: Quantity, n: int, strict: bool) -> CaseRunner:
        subject = Subject(quantity.text, self.goal, Scope(n, self.setting))
        return CaseRunner(subject, strict, self.workers, self.state, self.budget)

    def decide(self, bounds: list[Bound]) -> ProofResult:
        with Stop() as stop:
            for n, bound in product(self.counts, bounds):
                runner = self._runner(bound.quantity, n, bound.relation == "<")
                if failure := self._counterexample(runner, bound):
                    found, value = tidied(runner.subject, failure, bound.fails_for, self.budget)
                    note = "Confirmed by the exhaustive reference engine."
                    values = {bound.quantity.text: to_sympy(value)}
                    return self._result("refuted", None, False, note, instance=found, values=values)
        return self._result("unknown" if stop.reason else "proved", stop.reason, False)

    def _counterexample(self, runner: CaseRunner, bound: Bound) -> Instance | None:
        """No quantity is below 1, and on items that are all alike each one is 1.

        Only a user's tree may do worse there, by stopping early.
        """
        subject, n = runner.subject, runner.subject.scope.n
        if bound.fails_for(1):
            alike, is_own = Instance([1] * n), subject.is_users
            if is_own and not bound.fails_for(subject.value(alike, self.budget)):
                raise no_proof(
                    f"{subject.algorithm.place()}: kuc prove cannot decide a lower bound for a "
                    "tree that leaves room unused on items that are all alike"
                )
            return alike
        runner.keep = self.path is not None
        if "<" in bound.relation:
            key = f"{n} {bound.quantity.name} {bound.relation} {show(bound.constant)}"
            if failure := next(runner.failures(key, repeat(bound.bar)), None):
                return failure
        elif subject.is_users:  # it has a factor only where it gives a policy
            runner.keep = False
            next(runner.failures(f"{n} {bound.quantity.name} is a policy", repeat(Bar(INF))), None)
        if self.path is not None:
            self._gather(runner, bound.relation, bound.constant)
        return None

    def _gather(self, runner: CaseRunner, relation: str, constant: Exact | Root) -> None:
        root, n = constant if isinstance(constant, Root) else None, runner.subject.scope.n
        stated: object = (
            {"polynomial": list(root.coefficients), "between": [show(root.low), show(root.high)]}
            if root
            else show(constant)
        )
        quantity = runner.subject.text
        self.claims.append(
            {"quantity": quantity, "items": n, "relation": relation, "constant": stated}
        )
        writer = ProofWriter(n, runner.steps, root, self.budget)
        self.proofs.append(writer.document(runner.cases.outline) if "<" in relation else {})

    def bracket(self, quantity: Quantity, tolerance: Rational) -> ProofResult:
        runner, form, is_proved = self._runner(quantity, self.counts[-1], False), None, False
        bracket = supremum.Bracket(Instance([1] * self.counts[-1]))
        with Stop() as stop:
            supremum.narrow(runner, bracket, tolerance)
        if stop.reason is None:
            form, is_proved = self._closed_form(runner, bracket)
            if not is_proved and self.path is not None and not isinstance(bracket.upper, float):
                with Stop():
                    self._counterexample(runner, Bound(quantity, "<=", bracket.upper))
        # The instance may lose a little in being made simple, as long as the bracket still fits.
        least = bracket.lower
        if isinstance(bracket.upper, int | Fraction):
            least = min(least, Fraction(bracket.upper) / (1 + tolerance))
        if is_proved and not isinstance(form, Root | None):
            bracket.upper = form
            least = form if form == bracket.lower else least
        found, lower = tidied(runner.subject, bracket.instance, lambda x: x >= least, self.budget)
        limit = stop.reason
        if lower != bracket.upper and is_unbounded(lower):
            limit = "limit of 10^9, past which the quantity is likely to be unbounded"
        return self._result(
            "solved" if lower == bracket.upper else "unknown" if limit else "bounded",
            limit,
            True,
            instance=found,
            values={quantity.text: to_sympy(lower)},
            lower=to_sympy(lower),
            upper=to_sympy(bracket.upper),
            closed_form=None if form is None else closed_forms.text_of(form),
            closed_form_proved=is_proved,
        )

    def _closed_form(
        self, runner: CaseRunner, bracket: supremum.Bracket
    ) -> tuple[Exact | Root | None, bool]:
        """A guess that was not refuted, and whether it is a proved upper bound."""
        form, is_lottery = supremum.closed_form(bracket), runner.subject.quantity.method.has_chance
        # At the supremum itself, ever more lotteries may be needed; at a root, irrational ones.
        runner.budget = self.budget.part(_LOTTERY_SECONDS) if is_lottery else self.budget
        with Stop():
            while form is not None and not (is_lottery and isinstance(form, Root)):
                runner.keep = self.path is not None or isinstance(form, Root)
                if (worse := supremum.above(runner, form)) is None:
                    return form, self._is_accepted(runner, form)
                form, value = None, runner.subject.value(worse, self.budget)
                bracket.instance, bracket.lower = worse, value
                form = supremum.closed_form(bracket)
        runner.budget = self.budget
        return form, False

    def _is_accepted(self, runner: CaseRunner, form: Exact | Root) -> bool:
        """At a root it is the checker that decides, by the signs of the multipliers."""
        if runner.keep:
            self._gather(runner, "<=", form)
        is_accepted = False
        try:
            is_accepted = not isinstance(form, Root) or self._flaw() is None
            self.is_checked = is_accepted and isinstance(form, Root)
        finally:
            if not is_accepted:
                self.claims, self.proofs = [], []
        return is_accepted

    def _document(self) -> dict[str, Any]:
        setting = self.setting
        claim = {"kind": "all-instances", "unit": setting.unit, "all_fit": setting.all_fit}
        claim |= {"model": setting.model.value, "bounds": self.claims}
        return {"format": "kuc-certificate", "version": 2, "claim": claim, "evidence": self.proofs}

    def _flaw(self) -> str | None:
        try:
            with metered_by(self.budget):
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
        if why := write_checked(self._document(), path, self.budget, is_checked=self.is_checked):
            return replace(result, certificate_missing=why)
        return replace(result, certificate=str(path))

    def _has(self, caveat: Caveat) -> bool:
        return any(entry.get(caveat) for entry in self._entries)

    @property
    def _entries(self) -> list[dict[str, Any]]:
        return [e for e in self.state.entries.values() if isinstance(e, dict) and "done" in e]

    def _result(
        self, status: str, limit: str | None, maximizing: bool, *notes: str, **found: Any
    ) -> ProofResult:
        setting, counts = self.setting, self.counts
        number = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])
        space = f"all instances of {number} item{'s' * (counts[-1] > 1)}"
        space += " with unit density" * setting.unit
        space += setting.in_words()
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
            resumed=self.state.is_resumed and self.path is None,
            notes=notes,
            **found,
        )
