"""The supremum of a quantity, between an instance and a proof."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat

from kuc.conjectures.hunt.hunting import hunt
from kuc.conjectures.prove import closed_forms
from kuc.conjectures.prove.case_runner import Passes, is_unbounded, just_above
from kuc.conjectures.prove.closed_forms import Root
from kuc_core.bar import Bar
from kuc_core.files.documents import instance_from_json
from kuc_core.instance import Instance
from kuc_core.numbers import INF, Ratio, exact, exact_ratio, fraction_below, show
from kuc_core.surd import Exact, Rational

# Coarse passes come first, so that a limit leaves an upper bound. They are much the quicker.
_COARSE = (Fraction(1, 8), Fraction(1, 64))
# From so many items on, start from a climb's best: a bar that is close to the supremum, or below
# it, takes far longer than the climb.
_CLIMB_FROM = {"best_randomized": 4, "best_universal": 5, "best_adaptive": 5}


@dataclass
class Bracket:
    """`instance` has the value `lower`, and none has one above `upper`."""

    instance: Instance
    lower: Ratio = 1
    upper: Ratio = INF


def narrow(passes: Passes, bracket: Bracket, tolerance: Rational) -> None:
    """A case closed at one bar stays closed as the bar rises, so one pass proves its last bar."""
    entries, budget = passes.progress.entries, passes.budget
    if "instance" in entries:
        bracket.instance = instance_from_json(entries["instance"])
        bracket.upper = exact_ratio(entries["upper"])
    elif passes.quantity.setting.n >= _CLIMB_FROM.get(passes.quantity.name, math.inf):
        bracket.instance = _climbed(passes) or bracket.instance
    bracket.lower = passes.quantity.value(bracket.instance, budget.unlimited())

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
            for worse in passes.failures(key, bars(key, slack), slack):
                bracket.instance, bracket.lower = (
                    worse,
                    passes.quantity.value(worse, budget.unlimited()),
                )
                remember()
                if is_unbounded(bracket.lower):
                    return
            bracket.upper = min(bracket.upper, exact(entries[key]["bar"]))
            remember()


def _climbed(passes: Passes) -> Instance | None:
    setting, budget = passes.quantity.setting, passes.budget
    return hunt(
        passes.quantity.name,
        maximize=True,
        items=setting.n,
        unit=setting.unit,
        model="stop" if setting.stops else "discard",
        all_fit=setting.all_fit,
        strategy="climb",
        restarts=4 if passes.quantity.name == "best_randomized" else 60,
        steps=3000,
        jobs=1,
        time_limit=max(budget.seconds_left / 4, 1e-6),
        progress=budget.progress,
    ).instance


def closed_form(bracket: Bracket) -> Exact | Root | None:
    if isinstance(bracket.lower, float) or isinstance(bracket.upper, float):
        return None
    return closed_forms.guess(
        fraction_below(bracket.lower, 10**30), fraction_below(bracket.upper, 10**30)
    )


def above(passes: Passes, form: Exact | Root) -> Instance | None:
    """An instance whose value exceeds the guess; for a root, by more than a hair."""
    bar = Bar(form.high if isinstance(form, Root) else form)
    return next(passes.failures(f"at {show(bar.alpha)}", repeat(bar)), None)
