"""The problems that kuc knows by name."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import combinations, product
from typing import Any

from kuc_core.errors import require_choice
from kuc_core.sources import Partition, Source, SubsetSum, ThreeSat, solution_flaw
from reductions.problem import KnapsackProblem, Problem
from reductions.source_space import SourceSpace, simpler_sources

_OF_WEIGHTS: dict[str, Callable[[Any], object]] = {
    "n": lambda source: len(source.weights),
    "bits": lambda source: max(sum(source.weights), getattr(source, "target", 0)).bit_length(),
    "W": lambda source: sum(source.weights),
    "w_max": lambda source: max(source.weights, default=0),
}
_OF_SUMS = _OF_WEIGHTS | {
    "T": lambda source: source.target,
    "target_bits": lambda source: source.target.bit_length(),
}
_OF_FORMULAS: dict[str, Callable[[Any], object]] = {
    "variables": lambda formula: formula.variables,
    "clauses": lambda formula: len(formula.clauses),
}


def _candidates(source: Source) -> Iterator[tuple[int, ...]]:
    """The naive twin of the solvers that `witnesses.py` uses for these problems."""
    if isinstance(source, ThreeSat):
        return product((False, True), repeat=source.variables)
    n = len(source.weights)
    return (subset for count in range(n + 1) for subset in combinations(range(n), count))


def _source(
    name: str, question: str, kind: type, measures: Mapping[str, Callable[[Any], object]]
) -> Problem:
    return Problem(
        name=name,
        question=question,
        instances=kind,
        check=lambda source, solution: solution_flaw(source, solution) or True,
        candidates=_candidates,
        small=partial(SourceSpace, name),
        simpler=simpler_sources,
        measures=measures,
    )


SOURCES = {
    problem.name: problem
    for problem in (
        _source("3sat", "Is the formula satisfiable?", ThreeSat, _OF_FORMULAS),
        _source("partition", "Do the weights split into two equal sums?", Partition, _OF_WEIGHTS),
        _source("subset-sum", "Does a subset reach the target?", SubsetSum, _OF_SUMS),
        _source("normal-subset-sum", "Does a subset reach the target?", SubsetSum, _OF_SUMS),
    )
}
PROBLEMS: dict[str, Problem | KnapsackProblem] = {**SOURCES} | {
    name: KnapsackProblem(name, question)
    for question, names in (
        ("Is the order α-robust?", ("robustness", "unit-robustness")),
        ("Does an α-robust order exist?", ("unit-existence", "existence")),
    )
    for name in names
}


def problem_named(name: str, known: Iterable[str] = PROBLEMS) -> str:
    spelt = str(name).lower().replace("_", "-").replace("subsetsum", "subset-sum")
    return require_choice("problem", spelt, known)


def is_built_in(problem: Problem) -> bool:
    return problem.name in SOURCES
