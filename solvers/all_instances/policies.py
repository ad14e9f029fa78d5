"""Within one ranking of the sizes: do the values allow every policy to be beaten?

Invariant: a case is a system of linear facts that a counterexample may satisfy. Take an instance in
it. If its best policy misses the bar, it is a counterexample. Otherwise a counterexample must beat
that policy, which it can do in only a few ways; each is a smaller case, without this instance.
"""

import math
import operator
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from kuc_core.bar import Bar
from kuc_core.errors import InternalError
from kuc_core.instance import Instance
from kuc_core.numbers import computed, ratio
from kuc_core.policies import Lottery, Policy, packed_items
from kuc_core.scenario import scenario_of
from kuc_core.surd import Exact, parts, quotient
from solvers.all_instances.polynomials import Fact, Scope, bits, facts_in
from solvers.all_instances.rankings import Ranking
from solvers.all_instances.simplex import System
from solvers.all_instances.steps import Beaten, Empty, Step
from solvers.best import best
from solvers.runtime.limits import Budget, LimitError, recursion_room

Defeat: TypeAlias = tuple[int, tuple[Exact, ...]]  # a rival's items; the chance that each is packed
_FINEST_MARGIN = 40  # bits; far below any tolerance that is in reach


class CounterexampleError(Exception):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.instance = instance


class PolicySearch:
    """The policies that have served once are kept, for other cases and other bars."""

    def __init__(self, scope: Scope, kind: str, ranking: Ranking, budget: Budget) -> None:
        self.scope, self.kind, self.ranking, self.budget = scope, kind, ranking, budget
        self._sums = [
            sum(map(operator.mul, bits(m, scope.n), ranking.sizes)) for m in range(2**scope.n)
        ]
        self._known: dict[Policy, list[int]] = {}  # -> the numbers of its defeats
        self._defeats: dict[Defeat, int] = {}
        self._whole: list[tuple[int, tuple[Exact, ...], int]] = []  # with a common denominator
        self._facts: dict[tuple[Defeat, bool], list[Fact]] = {}

    def prove(self, bar: Bar) -> Step:
        """Raises CounterexampleError if there is no proof."""
        assert not isinstance(bar.alpha, float)
        system = System(bar.alpha).given(self.ranking.facts if self.scope.setting.unit else ())
        with recursion_room(10_000):
            return self._close(system, bar, ())[0]

    def _close(
        self, system: System, bar: Bar, won: tuple[Defeat, ...]
    ) -> tuple[Step, frozenset[Fact]]:
        """A proof that the case has no counterexample, and the facts that it uses."""
        self.budget.check()
        if contradiction := system.contradiction():
            return Empty(contradiction), facts_in(contradiction)
        values = self._values(system)
        if (choice := self._known_policy(values, bar)) is None:
            if self.kind == "randomized":
                values = self._values(self._deep_inside(system, won))
            if (choice := self._known_policy(values, bar)) is None:
                self._learn(policy := self._new_policy(values, bar))
                choice = self._known_policy(values, bar)
        if choice is None:
            raise InternalError(f"the best policy {policy} misses the bar in its own ranking")
        policy, defeats = choice
        cases, used, own = [], set[Fact](), set[Fact]()
        for defeat in defeats:
            facts = self._beating(defeat, bar.strict)
            step, needed = self._close(system.given(facts), bar, (*won, defeat))
            if not needed & {*facts, *own}:
                return step, needed  # this policy played no part
            cases.append((*defeat, step))
            used |= needed - {*facts, *own}
            if not bar.strict:  # the later cases need not overlap this one
                own.add(facts[0].denied)
                system = system.given([facts[0].denied])
        return Beaten(policy, tuple(cases)), frozenset(used)

    def _beating(self, defeat: Defeat, ties: bool) -> list[Fact]:
        if (defeat, ties) not in self._facts:
            self._facts[defeat, ties] = self.scope.beating(*defeat, ties)
        return self._facts[defeat, ties]

    def _values(self, system: System) -> list[Exact]:
        point = system.point()
        return [point.get(self.scope.value(item), 1) for item in range(self.scope.n)]

    def _deep_inside(self, system: System, won: tuple[Defeat, ...]) -> System:
        """The part of the case where the rivals win by a wide margin.

        There is no end of lotteries, so instances at the case's edge could near the bar for ever.
        """
        for margin in (1 + Fraction(1, 2**k) for k in range(2, _FINEST_MARGIN)):
            harder = ((rival, [margin * p for p in shares]) for rival, shares in won)
            inner = system.given(self.scope.beating(*defeat, False)[0] for defeat in harder)
            if not inner.contradiction():
                return inner
        return system

    def _known_policy(self, values: list[Exact], bar: Bar) -> tuple[Policy, list[Defeat]] | None:
        """The one with the most room to spare, if it meets the bar; its likeliest defeats first."""
        totals: list[Exact] = [0]
        for value in values:
            totals += [total + value for total in totals]
        sides = [
            (totals[rival] * common, sum(map(operator.mul, shares, values)))
            for rival, shares, common in self._whole
        ]
        rough = [_rough_ratio(*pair) for pair in sides]  # floats only choose; the bar decides

        def factor(policy: Policy) -> float:
            return max(map(rough.__getitem__, self._known[policy]), default=1)

        factors = {policy: factor(policy) for policy in self._known}
        close = min(factors.values(), default=1) * (1 + 2**-40)  # floats cannot tell these apart
        for policy in (policy for policy in factors if factors[policy] <= close):
            if all(bar.allows(*sides[k]) for k in self._known[policy]):
                break
        else:
            return None
        defeats, numbers = list(self._defeats), sorted(self._known[policy], key=rough.__getitem__)
        return policy, [defeats[k] for k in reversed(numbers)]

    def _learn(self, policy: Policy) -> None:
        defeats = self._defeats_of(policy)
        for defeat in defeats:
            if self._defeats.setdefault(defeat, len(self._defeats)) == len(self._whole):
                common = math.lcm(*(part.denominator for p in defeat[1] for part in parts(p)))
                self._whole.append(
                    (defeat[0], tuple(quotient(p * common, 1) for p in defeat[1]), common)
                )
        self._known[policy] = [self._defeats[defeat] for defeat in defeats]

    def _defeats_of(self, policy: Policy) -> list[Defeat]:
        """The ways to beat the policy, but for those that imply another."""
        n, sizes, found = self.scope.n, self.ranking.sizes, set[Defeat]()
        chances = policy.chances if isinstance(policy, Lottery) else ((1, policy),)
        for capacity in {
            c for c in self._sums if not self.scope.setting.all_fit or c >= max(sizes)
        }:
            packings = [
                (p, packed_items(sizes, plan, capacity, self.scope.setting.stops))
                for p, plan in chances
            ]
            shares = tuple(sum(p for p, items in packings if k in items) for k in range(n))
            fitting = {mask for mask, size in enumerate(self._sums) if size <= capacity}
            largest = (
                m for m in fitting if all(m >> k & 1 or m | 1 << k not in fitting for k in range(n))
            )
            found |= {(m, shares) for m in largest if any(map(operator.gt, bits(m, n), shares))}

        def implies(defeat: Defeat, other: Defeat) -> bool:
            return not defeat[0] & ~other[0] and all(map(operator.ge, defeat[1], other[1]))

        return sorted(d for d in found if not any(implies(d, other) for other in found - {d}))

    def _new_policy(self, values: list[Exact], bar: Bar) -> Policy:
        instance = Instance(values if self.scope.setting.unit else self.ranking.sizes, values)
        engine = "exhaustive" if self.kind == "universal" and self.scope.n <= 4 else "auto"
        quiet, scenario = self.budget.quiet(), scenario_of(self.scope.setting)
        result = best(instance, self.kind, None, scenario, quiet, engine, explain=False)
        if result.factor is None or result.policy is None:
            raise LimitError(result.limit)
        factor = computed(result.factor)
        if factor > bar.alpha or (bar.strict and factor == bar.alpha):
            raise CounterexampleError(instance)
        if not isinstance(result.policy, Lottery):
            return result.policy
        # Short probabilities keep the numbers of all later cases short.
        enough = Bar(factor + quotient(bar.alpha - factor, 4)) if factor < bar.alpha else bar
        for mix in _roundings(result.policy):
            defeats = ((bits(m, len(values)), shares) for m, shares in self._defeats_of(mix))
            if all(
                enough.allows(*(sum(map(operator.mul, w, values)) for w in defeat))
                for defeat in defeats
            ):
                return mix
        return result.policy


def _roundings(mix: Lottery) -> Iterator[Lottery]:
    for total in (2**k for k in range(2, 26, 2)):
        counts = [(math.floor(p * total + Fraction(1, 2)), order) for p, order in mix.chances]
        if whole := sum(count for count, _ in counts):
            yield Lottery(
                tuple((quotient(count, whole), order) for count, order in counts if count)
            )


def _rough_ratio(optimum: Exact, packed: Exact) -> float:
    if isinstance(optimum, int) and isinstance(packed, int) and optimum < packed << 900:
        return optimum / packed
    return float(min(ratio(optimum, packed), 10**300))
