"""One quantity for one number of items, as numbered cases that can be proved anywhere."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from kuc_core.bar import Bar
from kuc_core.numbers import INF
from solvers.all_instances.lemmas import Lemmas
from solvers.all_instances.paths import Algorithm, Asked, Run, explore
from solvers.all_instances.policies import CounterexampleError, PolicySearch
from solvers.all_instances.polynomials import Scope
from solvers.all_instances.rankings import Ranking, rankings
from solvers.all_instances.replay import replay_instance, replay_path, replay_samples
from solvers.all_instances.steps import Pending, Step
from solvers.runtime.limits import Budget

_FORKS_PER_ITEM = 1.5  # before the paths are cut into cases: some 50 cases for 4 items


class Caveat(StrEnum):
    """What a verdict must own up to. The values are keys of the state file."""

    BY_Z3 = "by_z3"  # a case is closed by Z3's answer, without multipliers
    READS_LABELS = "reads_labels"  # the algorithm reads names, or a stated order
    NOT_REPLAYED = "not_replayed"  # no instance was found to replay a path with


class Proved(NamedTuple):
    """`step` is None unless asked for."""

    step: Step | None
    caveats: frozenset[Caveat] = frozenset()


Prover = Callable[[Bar, bool], Proved]  # raises CounterexampleError where there is no proof


@dataclass(frozen=True)
class BestCases:
    scope: Scope
    kind: str
    cases: list[Ranking]
    outline: Step

    @staticmethod
    def of(scope: Scope, kind: str, strict: bool, budget: Budget) -> "BestCases":
        return BestCases(scope, kind, *rankings(scope.n, strict and scope.setting.unit, budget))

    def prover(self, number: int, budget: Budget) -> Prover:
        search = PolicySearch(self.scope, self.kind, self.cases[number], budget)

        def prove(bar: Bar, keep: bool) -> Proved:
            step = search.prove(bar)
            return Proved(step if keep else None)

        return prove


@dataclass(frozen=True)
class AlgorithmCases:
    scope: Scope
    algorithm: Algorithm
    cases: list[list[Asked]]
    outline: Step
    lemmas: dict[Bar, Lemmas] = field(default_factory=dict)  # each worker fills its own

    @staticmethod
    def of(scope: Scope, algorithm: Algorithm, budget: Budget) -> "AlgorithmCases":
        starts: list[list[Asked]] = []

        def cut(run: Run, depth: int) -> Step:
            starts.append(run.comparisons[:depth])
            return Pending(len(starts) - 1)

        outline = explore(algorithm, scope, (), cut, budget, int(_FORKS_PER_ITEM * scope.n))
        replay_samples(algorithm, scope)
        return AlgorithmCases(scope, algorithm, starts, outline)

    def prover(self, number: int, budget: Budget) -> Prover:
        def prove(bar: Bar, keep: bool) -> Proved:
            """An infinite bar only asks for a valid policy on every path."""
            caveats: set[Caveat] = set()

            def close(run: Run, _: int) -> Step:
                step: Step = Pending(number)
                if bar.alpha != INF:
                    lemmas = self._lemmas_at(bar)
                    step = lemmas.close(run, keep, budget)
                    if not lemmas.is_certified:
                        caveats.add(Caveat.BY_Z3)
                if run.reads_labels:
                    caveats.add(Caveat.READS_LABELS)
                if self.algorithm.watched and run.emptiness is None:
                    if not replay_path(run, self.scope, budget):
                        caveats.add(Caveat.NOT_REPLAYED)
                return step

            try:
                step = explore(self.algorithm, self.scope, self.cases[number], close, budget)
            except CounterexampleError as error:
                replay_instance(self.algorithm, self.scope, error.instance)
                raise
            return Proved(step if keep else None, frozenset(caveats))

        return prove

    def _lemmas_at(self, bar: Bar) -> Lemmas:
        if bar not in self.lemmas:
            self.lemmas.clear()
            self.lemmas[bar] = Lemmas(self.scope, bar)
        return self.lemmas[bar]
