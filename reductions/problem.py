"""What a reduction needs to know of the problem that it starts from."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from kuc_core.errors import InputError, located
from kuc_core.instance import Instance


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A source of reductions: a decision problem whose yes-instances have witnesses.

    `name` and `question` are shown in results. `instances` is their class, a frozen dataclass of
    whole numbers, text and tuples. `check(instance, witness)` gives True, or else False or a
    sentence that says what is wrong. `candidates(instance)` yields things to check, among them a
    witness if there is one. `small(max_items, max_weight)` yields the instances of a sweep,
    smallest first. `simpler(instance)` yields its simpler neighbours, for shrinking. `measures`
    maps the names that a rule's formulas may use to functions of an instance.

    >>> @dataclass(frozen=True)
    ... class Number:
    ...     n: int
    >>> composite = Problem(
    ...     name="composite",
    ...     question="Has it a proper divisor?",
    ...     instances=Number,
    ...     check=lambda number, d: 1 < d < number.n and number.n % d == 0,
    ...     candidates=lambda number: range(number.n),
    ...     small=lambda max_items, max_weight: map(Number, range(2, max_weight + 1)),
    ... )
    >>> composite.check(Number(6), 3)
    True
    """

    name: str
    question: str
    instances: type
    # Only the problem's author knows the types of its instances and witnesses.
    check: Callable[[Any, Any], object]
    candidates: Callable[[Any], Iterable[object]]
    small: Callable[[int, int], Iterable[object]]
    simpler: Callable[[Any], Iterable[object]] | None = None
    measures: Mapping[str, Callable[[Any], object]] = field(default_factory=dict, hash=False)

    witness_proves: ClassVar[bool] = True

    def __post_init__(self) -> None:
        with located(f"problem {self.name}"):
            if not getattr(getattr(self.instances, "__dataclass_params__", None), "frozen", False):
                raise InputError("instances must be a class made with @dataclass(frozen=True)")
            parts = {part: getattr(self, part) for part in ("check", "candidates", "small")}
            for part, function in (
                parts | {"simpler": self.simpler or len} | {**self.measures}
            ).items():
                if not callable(function):
                    raise InputError(f"{part} must be a function")


@dataclass(frozen=True)
class KnapsackProblem:
    """A target of reductions. Its witnesses establish the answer no."""

    name: str
    question: str

    instances: ClassVar[type] = Instance
    measures: ClassVar[Mapping[str, Callable[[Any], object]]] = {"n": len}
    witness_proves: ClassVar[bool] = False
