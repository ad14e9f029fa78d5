"""The quantities that conjectures speak of, each computed on demand and once per instance."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from kuc.conjectures.space import Case, instance_of
from kuc.policy_names import resolve_order
from kuc_core.errors import InputError, UndecidedError
from kuc_core.instance import Instance
from kuc_core.numbers import Ratio, computed
from kuc_core.orders import ALGORITHMS, read_policy
from kuc_core.policies import Policy, noun_of
from kuc_core.scaling import Whole
from kuc_core.scenario import Scenario
from kuc_core.user_code.loader import blame
from solvers.best import best
from solvers.best.kinds import KINDS
from solvers.best.result import BestResult
from solvers.best.trees.queries import best_factor
from solvers.check import check
from solvers.check.result import CheckResult
from solvers.runtime.limits import Budget, LimitError
from solvers.tiny.measurer import Measurer

BESTS = tuple(f"best_{kind}" for kind in KINDS if not KINDS[kind].has_queries)
QUERIES = "best_queries"  # with their number, as in best_queries(2)
ORDERS = tuple(name.replace("-", "_") for name in ALGORITHMS)
Algorithms = Mapping[str, Callable[[Instance], object]]
_Answer = TypeVar("_Answer")


def queries_in(name: str) -> int | None:
    return int(name[len(QUERIES) + 1 : -1]) if name.startswith(f"{QUERIES}(") else None


def described(case: Case) -> str:
    return f"kuc.Instance(sizes={[row[0] for row in case]}, values={[row[1] for row in case]})"


@dataclass(frozen=True)
class Bench:
    """What the instances of a hunt share. Without a `measurer` the general engines do it all."""

    algorithms: Algorithms
    scenario: Scenario
    budget: Budget
    seconds: float  # for one quantity of one instance
    measurer: Measurer | None


class Facts:
    """One instance's quantities."""

    __slots__ = ("answers", "bench", "budget", "case", "known", "results")

    def __init__(self, case: Case, bench: Bench) -> None:
        self.case, self.bench, self.budget = case, bench, bench.budget
        self.known: dict[str, Ratio] = {}
        self.results: dict[str, CheckResult | BestResult] = {}
        self.answers: list[tuple[str, Callable[[Facts], object], object]] = []

    def ask(self, name: str, question: Callable[["Facts"], _Answer]) -> _Answer:
        """Put a question to the user's code, and keep it so that it can be put again."""
        answer = question(self)
        self.answers.append((name, question, answer))
        return answer

    def quantity(self, name: str) -> Ratio:
        """The factor of the order called `name`, one of BESTS, or best_queries(Q)."""
        if name not in self.known:
            self.known[name] = self._compute(name)
        return self.known[name]

    def _compute(self, name: str) -> Ratio:
        bench = self.bench
        measurer = None if name in bench.algorithms else bench.measurer
        if measurer and (quick := measurer.quantity(name, self.case)) is not None:
            return quick
        budget, queries = self.budget.part(bench.seconds), queries_in(name)
        budget.progress = None
        if measurer and queries is not None:
            if (plain := measurer.quantity("best_adaptive", self.case)) is not None:
                return best_factor(self._whole(), queries, plain, budget) if queries else plain
        instance = instance_of(self.case)
        scenario = bench.scenario.among(instance.exact_sizes)
        result: CheckResult | BestResult
        if queries is not None:
            result = best(
                instance, "queries", None, scenario, budget, explain=False, queries=queries
            )
        elif name in BESTS:
            result = best(
                instance, name.removeprefix("best_"), None, scenario, budget, explain=False
            )
        else:
            result = check(instance, self._policy(name, instance), None, scenario, budget)
        if result.factor is None:
            raise LimitError(result.limit)
        self.results[name] = result
        factor: Ratio = computed(result.factor)
        return factor

    def _whole(self) -> Whole:
        sizes, values = zip(*self.case)
        scenario = self.bench.scenario
        return Whole(sizes, values, max(sizes) * scenario.all_fit, sum(sizes), None, scenario.stops)

    def _policy(self, name: str, instance: Instance) -> Policy:
        if name not in self.bench.algorithms:
            return resolve_order(instance, name)[0]
        return self.ask(name, lambda facts: facts._users_policy(name, instance))

    def _users_policy(self, name: str, instance: Instance) -> Policy:
        answer = self.run(self.bench.algorithms[name], listed=True)
        try:
            return read_policy(instance, answer)
        except InputError as error:
            fault = f"{name} gave no {noun_of(answer)} for {described(self.case)}"
            raise InputError(f"{fault}: {error}") from None

    def run(self, function: Callable[[Instance], object], listed: bool = False) -> object:
        """A user's function on this instance. If it raises, the error shows both."""
        try:
            result = function(instance_of(self.case))
            return list(result) if listed and isinstance(result, Iterator) else result
        except UndecidedError as error:
            raise LimitError(str(error)) from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{blame(error, function)}, on {described(self.case)}") from None
