"""The supremum of a quantity, between an instance and a proof."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat

from kuc.conjectures.hunt.hunting import carry_out
from kuc.conjectures.hunt.strategies import HuntPlan, Strategy
from kuc.conjectures.prove import closed_forms
from kuc.conjectures.prove.case_runner import CaseRunner, is_unbounded, just_above
from kuc.conjectures.prove.closed_forms import Root
from kuc.conjectures.space import CLIMBED, Space
from kuc_core.bar import Bar
from kuc_core.files.documents import instance_from_json
from kuc_core.instance import Instance
from kuc_core.numbers import exact, exact_ratio, fraction_below, show
from kuc_core.surd import Exact, Rational
from solvers.bounds import Bounds
from solvers.runtime.runner import Workers

# Coarse passes come first, so that a limit leaves an upper bound. They are much the quicker.
_COARSE = (Fraction(1, 8), Fraction(1, 64))


@dataclass
class Bracket(Bounds):
    """`instance` has the value `lower`, and none has one above `upper`."""

    instance: Instance


def narrow(runner: CaseRunner, bracket: Bracket, tolerance: Rational) -> None:
    """A case closed at one bar stays closed as the bar rises, so one pass proves its last bar."""
    entries, budget = runner.state.entries, runner.budget
    if "instance" in entries:
        bracket.instance = instance_from_json(entries["instance"])
        bracket.upper = exact_ratio(entries["upper"])
    elif runner.subject.scope.n >= (runner.subject.quantity.method.climb_from or math.inf):
        bracket.instance = _climbed(runner) or bracket.instance
    bracket.lower = runner.subject.value(bracket.instance, budget.unlimited())

    def remember() -> None:
        entries.update(instance=bracket.instance.to_json(), upper=show(bracket.upper))

    def bars(key: str, slack: Rational) -> Iterator[Bar]:
        while not isinstance(bracket.lower, float):
            bar = max(just_above(bracket.lower, slack), exact(entries[key].get("bar", 1)))
            entries[key]["bar"] = show(bar)
            yield Bar(bar)

    for slack in (*(coarse for coarse in _COARSE if coarse > tolerance), tolerance):
        if isinstance(bracket.lower, float) or is_unbounded(bracket.lower):
            return
        if bracket.upper > bracket.lower * (1 + slack):
            key = f"within {slack}"
            for worse in runner.failures(key, bars(key, slack), slack):
                bracket.instance, bracket.lower = (
                    worse,
                    runner.subject.value(worse, budget.unlimited()),
                )
                remember()
                if is_unbounded(bracket.lower):
                    return
            bracket.upper = min(bracket.upper, exact(entries[key]["bar"]))
            remember()


def _climbed(runner: CaseRunner) -> Instance | None:
    """A bar that is close to the supremum, or below it, takes far longer than a climb."""
    subject, budget = runner.subject, runner.budget
    n, setting = subject.scope.n, subject.scope.setting
    space = Space((n, n), CLIMBED, None if setting.unit else CLIMBED, permute=False)
    restarts = 4 if subject.quantity.method.has_chance else 60
    plan = HuntPlan(subject.goal, space, Strategy.CLIMB, 0, restarts, 3000, 60, setting)
    return carry_out(plan, Workers(1), None, budget.part(budget.share(1 / 4))).instance


def closed_form(bracket: Bracket) -> Exact | Root | None:
    if isinstance(bracket.lower, float) or isinstance(bracket.upper, float):
        return None
    return closed_forms.guess(
        fraction_below(bracket.lower, 10**30), fraction_below(bracket.upper, 10**30)
    )


def above(runner: CaseRunner, form: Exact | Root) -> Instance | None:
    """An instance whose value exceeds the guess; for a root, by more than a hair."""
    bar = Bar(form.high if isinstance(form, Root) else form)
    return next(runner.failures(f"at {show(bar.alpha)}", repeat(bar)), None)
