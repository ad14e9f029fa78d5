"""What a reduction consists of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from kuc_core.errors import InputError, located, require_choice
from kuc_core.instance import Instance
from kuc_core.numbers import Number, field_repr
from kuc_core.sources import Partition, SubsetSum, ThreeSat
from kuc_core.surd import Exact
from reductions.sizes import size_formula


@dataclass(frozen=True)
class Problem:
    """A decision problem. `witness_proves` is the answer that a witness establishes."""

    question: str
    instances: type
    witness_proves: bool


PROBLEMS = {
    "3sat": Problem("Is the formula satisfiable?", ThreeSat, True),
    "partition": Problem("Do the weights split into two equal sums?", Partition, True),
    "subset-sum": Problem("Does a subset reach the target?", SubsetSum, True),
    "normal-subset-sum": Problem("Does a subset reach the target?", SubsetSum, True),
    "robustness": Problem("Is the order α-robust?", Instance, False),
    "unit-robustness": Problem("Is the order α-robust?", Instance, False),
    "unit-existence": Problem("Does an α-robust order exist?", Instance, False),
    "existence": Problem("Does an α-robust order exist?", Instance, False),
}
SOURCES = tuple(name for name, problem in PROBLEMS.items() if problem.witness_proves)


def problem_named(name: str, known: Iterable[str] = PROBLEMS) -> str:
    spelt = str(name).lower().replace("_", "-").replace("subsetsum", "subset-sum")
    return require_choice("problem", spelt, known)


@dataclass(frozen=True)
class Violation:
    """A capacity and a packing that fits it (positions or names), set against an order."""

    capacity: Exact
    items: Iterable[int | str]

    __repr__ = field_repr


Solution: TypeAlias = tuple[int, ...]  # truth values for 3SAT, else positions of weights
ProblemWitness: TypeAlias = Solution | Violation | tuple[Violation, ...]
# A rule names its problems in text, so only its author knows the types of these arguments.
WitnessMap: TypeAlias = Callable[[Any, Any, Any], object]


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A reduction: the source instance has a witness exactly if the target instance has one.

    `build(source)` makes the target; it is `build(source, alpha)` if `default_alpha` is set.
    `forward` and `backward` take `(source, target, witness)` and return a witness for the other
    side. `size` maps measures of the target to upper bounds in the measures of the source.
    `properties(source, target)` yields a sentence for each promise that is broken, or returns
    whether all are kept. With `default_alpha`, the target must state the alpha that `build` got.
    """

    name: str
    source: str
    target: str
    build: Callable[..., object]
    forward: WitnessMap | None = None
    backward: WitnessMap | None = None
    size: Mapping[str, str | int | Number] = field(default_factory=dict, hash=False)
    properties: Callable[[Any, Any], Iterable[str]] | None = None
    default_alpha: object = None
    description: str = ""

    def __post_init__(self) -> None:
        with located(f"rule {self.name}"):
            vars(self).update(
                source=problem_named(self.source, SOURCES), target=problem_named(self.target)
            )
            for part in ("build", "forward", "backward", "properties"):
                if not callable(function := getattr(self, part)) and (function or part == "build"):
                    raise InputError(f"{part} must be a function")
            for measure, formula in self.size.items():
                size_formula(
                    measure,
                    formula,
                    PROBLEMS[self.source].instances,
                    PROBLEMS[self.target].instances,
                )
