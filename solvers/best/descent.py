"""From a procedure that decides one alpha to the best factor, and to minimal blocking sets."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

from kuc_core.bar import Bar
from kuc_core.errors import InternalError
from kuc_core.numbers import INF, Ratio, decimal, fraction_below, ratio
from kuc_core.policies import Policy, packed_items
from kuc_core.scaling import Scaled
from solvers.check.question import ENGINES, choose_engine
from solvers.check.record import Record
from solvers.runtime.limits import Budget

Blocking: TypeAlias = frozenset[Any]  # capacities that no policy serves together

_HALVINGS = 6


class Decider(Protocol):
    def decide(self, bar: Bar, capacities: Blocking | None = None) -> Policy | Blocking:
        """A policy that meets the bar, at `capacities` only if given; or why there is none."""


@dataclass
class Standing:
    """What is proved so far: lower ≤ best factor ≤ upper, which `policy` meets."""

    policy: Policy | None = None
    lower: Ratio = 1
    upper: Ratio = INF
    blocking: Blocking | None = None
    is_minimal: bool = False

    def offer(self, policy: Policy, factor: Ratio) -> None:
        if self.policy is None or factor < self.upper:
            self.policy, self.upper = policy, factor


def factor_of(scaled: Scaled, policy: Policy, budget: Budget) -> Ratio:
    record = Record()
    # On a handful of items, plain simulation is over before NumPy has started.
    engine = "exhaustive" if len(scaled.sizes) <= 6 else choose_engine("auto", scaled, policy)
    ENGINES[engine].worst(scaled, policy, record, budget)
    if record.capacity is None:
        return 1
    packed = packed_items(scaled.sizes, policy, record.capacity, scaled.stops)
    return ratio(*(sum(scaled.values[i] for i in items) for items in (record.rival, packed)))


def descend(decider: Decider, scaled: Scaled, standing: Standing, budget: Budget) -> None:
    """Close the gap. Halving it first gives a lower bound early, in case a limit is reached.

    Only "strictly better than the best so far" can end the search, so that alternates with halving.
    """
    for halve in _schedule():
        lower, upper = standing.lower, standing.upper
        if upper == 1:
            return
        budget.report(
            lambda: f"best factor in [{decimal(standing.lower)}, {decimal(standing.upper)}]"
        )
        bar = Bar(_middle(lower, upper)) if halve and upper != INF else Bar(upper, strict=True)
        answer = decider.decide(bar)
        if isinstance(answer, frozenset):
            standing.lower = bar.alpha
            if bar.strict:
                standing.blocking = answer
                return
            continue
        factor = factor_of(scaled, answer, budget)
        if not lower <= factor < upper or factor > bar.alpha:
            raise InternalError("a policy found by search contradicts its own bounds when checked")
        standing.offer(answer, factor)


def _schedule() -> Iterator[bool]:
    yield from [True] * _HALVINGS
    while True:
        yield from (False, False, True)


def _middle(lower: Any, upper: Any) -> Fraction:
    """A short fraction in the middle third."""
    third, denominator = (upper - lower) * Fraction(1, 3), 16
    while (middle := fraction_below(upper - third, denominator)) < lower + third:
        denominator **= 2
    return middle


def reduce_blocking(decider: Decider, bar: Bar, standing: Standing) -> None:
    """Drop capacities, largest first, until each one left is needed."""
    assert standing.blocking is not None
    for capacity in sorted(standing.blocking, reverse=True):
        if capacity in standing.blocking and len(standing.blocking) > 1:
            answer = decider.decide(bar, standing.blocking - {capacity})
            if isinstance(answer, frozenset):
                standing.blocking = answer
    standing.is_minimal = True
