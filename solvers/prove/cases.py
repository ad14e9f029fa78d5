"""One quantity for one number of items, as numbered cases that can be proved anywhere."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from kuc_core.bar import Bar
from kuc_core.instance import Instance
from kuc_core.policies import Policy
from kuc_core.surd import quotient
from solvers.prove.lemmas import Lemmas
from solvers.prove.paths import Algorithm, Question, Run, explore, no_proof
from solvers.prove.policies import CounterexampleError, PolicySearch
from solvers.prove.polynomials import Setting, holds_at
from solvers.prove.rankings import Ranking, rankings
from solvers.prove.steps import Pending, Step
from solvers.runtime.limits import Budget

_FORKS_PER_ITEM = 1.5  # before the paths are cut into cases: some 50 cases for 4 items
_TRIALS = 24
_FAR = Fraction(2**300)  # a loop that doubles or halves a number is then seen not to end


class Proved(NamedTuple):
    """`step` is None unless asked for. Without `has_multipliers`, Z3 is trusted somewhere."""

    step: Step | None
    has_multipliers: bool = True


Prover = Callable[[Bar, bool], Proved]  # raises CounterexampleError where there is no proof


@dataclass(frozen=True)
class BestCases:
    setting: Setting
    kind: str
    cases: list[Ranking]
    outline: Step

    @staticmethod
    def of(setting: Setting, kind: str, strict: bool, budget: Budget) -> "BestCases":
        return BestCases(setting, kind, *rankings(setting.n, strict and setting.unit, budget))

    def prover(self, number: int, budget: Budget) -> Prover:
        search = PolicySearch(self.setting, self.kind, self.cases[number], budget)

        def prove(bar: Bar, keep: bool) -> Proved:
            step = search.prove(bar)
            return Proved(step if keep else None)

        return prove


@dataclass(frozen=True)
class AlgorithmCases:
    setting: Setting
    algorithm: Algorithm
    cases: list[list[Question]]
    outline: Step
    lemmas: dict[Bar, Lemmas] = field(default_factory=dict)  # each worker fills its own

    @staticmethod
    def of(setting: Setting, algorithm: Algorithm, budget: Budget) -> "AlgorithmCases":
        starts: list[list[Question]] = []

        def cut(run: Run, depth: int) -> Step:
            starts.append(run.questions[:depth])
            return Pending(len(starts) - 1)

        outline = explore(algorithm, setting, (), cut, budget, int(_FORKS_PER_ITEM * setting.n))
        _compare_with_numbers(algorithm, setting)
        return AlgorithmCases(setting, algorithm, starts, outline)

    def prover(self, number: int, budget: Budget) -> Prover:
        def prove(bar: Bar, keep: bool) -> Proved:
            if bar not in self.lemmas:
                self.lemmas.clear()
                self.lemmas[bar] = Lemmas(self.setting, bar)
            lemmas = self.lemmas[bar]
            try:
                step = explore(
                    self.algorithm,
                    self.setting,
                    self.cases[number],
                    lambda run, _: lemmas.close(run, keep, budget),
                    budget,
                )
            except CounterexampleError as error:
                _require_alike(self.algorithm, self.setting, error.instance)
                raise
            return Proved(step if keep else None, lemmas.is_certified)

        return prove


def _compare_with_numbers(algorithm: Algorithm, setting: Setting) -> None:
    """An algorithm could tell symbols from numbers, say by their type. See that it does not."""
    rng = random.Random(0)
    for trial in range(_TRIALS):
        top = 3 if trial % 2 else 40
        sizes = [Fraction(rng.randint(1, top), 1 + (trial % 3 == 0)) for _ in range(setting.n)]
        items = Instance(sizes, None if setting.unit else [rng.randint(0, top) for _ in sizes])
        _require_alike(algorithm, setting, items)
    for scale in (_FAR, 1 / _FAR):
        spread = [scale ** (k + 1) for k in range(setting.n)]
        for values in [None] if setting.unit else [spread[::-1], [x * x for x in spread]]:
            policy_on_symbols(algorithm, setting, Instance(spread, values))


def policy_on_symbols(algorithm: Algorithm, setting: Setting, items: Instance) -> Policy:
    """At the end of the path that these items take."""
    pairs = zip(items.exact_sizes, items.exact_values)
    unknowns = [x for size, value in pairs for x in (size, quotient(value, size))]
    return Run(algorithm, setting, judge=partial(holds_at, unknowns=unknowns)).policy


def _require_alike(algorithm: Algorithm, setting: Setting, items: Instance) -> None:
    if policy_on_symbols(algorithm, setting, items) != algorithm.policy(items):
        raise no_proof(
            f"{algorithm.place()}: the algorithm does not do the same on symbols as on {items!r}"
        )
