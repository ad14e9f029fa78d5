"""The quantities that conjectures speak of, each computed on demand and once per instance."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any, TypeVar

import numpy as np

from kuc.conjectures.space import Case, instance_of
from kuc.words import resolve_order
from kuc_core.arrays import Array
from kuc_core.errors import InputError, UndecidedError
from kuc_core.files.user_code import blame
from kuc_core.instance import Instance
from kuc_core.numbers import Ratio, computed, ratio
from kuc_core.scenario import EVERY_CAPACITY
from kuc_core.surd import Surd
from solvers.batches import factors
from solvers.best import best
from solvers.best.kinds import KINDS
from solvers.best.result import BestResult
from solvers.check import check
from solvers.check.result import CheckResult
from solvers.runtime.limits import Budget, LimitError

BESTS = tuple(f"best_{kind}" for kind in KINDS)
ORDERS: dict[str, Callable[[Array, Array], Array]] = {
    "universal": factors.universal_orders,
    "universal_ud": factors.universal_ud_orders,
    "density": factors.density_orders,
    "file": lambda sizes, values: np.broadcast_to(np.arange(sizes.shape[1]), sizes.shape),
}
Algorithms = Mapping[str, Callable[[Instance], object]]
_Answer = TypeVar("_Answer")

_ratio = lru_cache(maxsize=2**14)(ratio)


def described(case: Case) -> str:
    return f"kuc.Instance(sizes={[row[0] for row in case]}, values={[row[1] for row in case]})"


class Batch:
    """Tiny instances with equally many items. One request computes a factor for them all."""

    def __init__(self, cases: Sequence[Case], largest: int) -> None:
        self.cases, self.largest = cases, largest
        self.factors: dict[str, list[tuple[int, int]]] = {}

    @cached_property
    def columns(self) -> tuple[Array, Array]:
        both = factors.table(self.cases, self.largest)
        return both[:, :, 0].copy(), both[:, :, 1].copy()

    def factor(self, order: str, row: int) -> Ratio:
        if order not in self.factors:
            self.factors[order] = factors.factors(*self.columns, ORDERS[order](*self.columns))
        return _ratio(*self.factors[order][row])


class Facts:
    """One instance's quantities. Without a batch they come from the general engines."""

    __slots__ = (
        "algorithms",
        "answers",
        "batch",
        "budget",
        "case",
        "known",
        "results",
        "row",
        "seconds",
    )

    def __init__(
        self,
        case: Case,
        algorithms: Algorithms,
        budget: Budget,
        seconds: float,
        batch: Batch | None = None,
        row: int = 0,
    ) -> None:
        self.case, self.algorithms, self.budget, self.seconds = case, algorithms, budget, seconds
        self.batch, self.row = batch, row
        self.known: dict[str, Ratio] = {}
        self.results: dict[str, CheckResult | BestResult] = {}
        self.answers: list[tuple[str, Callable[[Facts], object], object]] = []

    def ask(self, name: str, question: Callable[["Facts"], _Answer]) -> _Answer:
        """Put a question to the user's code, and keep it so that it can be put again."""
        answer = question(self)
        self.answers.append((name, question, answer))
        return answer

    def quantity(self, name: str) -> Ratio:
        """The factor of the order called `name`, or one of BESTS."""
        if name not in self.known:
            self.known[name] = self._compute(name)
        return self.known[name]

    def _compute(self, name: str) -> Ratio:
        if self.batch is not None:
            if name in ORDERS:
                return self.batch.factor(name, self.row)
            if name == "best_universal" and len(self.case) <= factors.MOST_FOR_ORDERS:
                return _ratio(
                    *factors.best_factor(*(a[self.row : self.row + 1] for a in self.batch.columns))
                )
            if name == "best_adaptive" and len(self.case) <= factors.MOST_FOR_ORDERS:
                upper = self.quantity("best_universal")
                assert not isinstance(upper, Surd)  # the items are whole numbers
                return factors.best_tree_factor(sorted(self.case), Fraction(upper))
        instance, budget = instance_of(self.case), self.budget.part(self.seconds)
        budget.progress = None
        result: CheckResult | BestResult
        if name in BESTS:
            result = best(
                instance, name.removeprefix("best_"), None, EVERY_CAPACITY, budget, explain=False
            )
        else:
            result = check(instance, self._order(name, instance), None, EVERY_CAPACITY, budget)
        if result.factor is None:
            raise LimitError(result.limit)
        self.results[name] = result
        factor: Ratio = computed(result.factor)
        return factor

    def _order(self, name: str, instance: Instance) -> tuple[int, ...]:
        if name in ORDERS:
            return resolve_order(instance, name)[0]
        return tuple(self.ask(name, lambda facts: facts._users_order(name, instance)))

    def _users_order(self, name: str, instance: Instance) -> tuple[int, ...]:
        order: Any = self.run(self.algorithms[name], listed=True)  # read_order checks it
        try:
            return instance.read_order(order)
        except InputError as error:
            raise InputError(f"{name} gave no order for {described(self.case)}: {error}") from None

    def run(self, function: Callable[[Instance], object], listed: bool = False) -> object:
        """A user's function on this instance. If it raises, the error shows both."""
        try:
            result = function(instance_of(self.case))
            return list(result) if listed and isinstance(result, Iterator) else result
        except UndecidedError as error:
            raise LimitError(str(error)) from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{blame(error, function)}, on {described(self.case)}") from None


def facts_of(
    cases: Sequence[Case], largest: int, algorithms: Algorithms, budget: Budget, seconds: float
) -> Iterator[Facts]:
    for n, group in groupby(cases, key=len):
        alike = list(group)
        batch = Batch(alike, largest) if 0 < n <= factors.MOST_ITEMS else None
        for row, case in enumerate(alike):
            yield Facts(case, algorithms, budget, seconds, batch, row)
