"""Run a hunt's chunks in kernels, where its statement consists of simple comparisons.

A kernel only counts the instances that surely hold. It hands every other one to `Plan.judge`, so
the outcome is that of the plain loop, instance for instance.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from kuc.conjectures import expressions
from kuc.conjectures.hunt.strategies import Plan, Tally
from kuc.conjectures.space import Case
from kuc_core import arithmetic
from kuc_core.arrays import Array
from kuc_core.errors import InputError
from kuc_core.numbers import Ratio, fraction_below, ratio
from kuc_core.setting import Model, Setting
from kuc_core.syntax import Node, parse
from solvers.runtime.limits import Budget, LimitError, clock
from solvers.runtime.runner import CutShortError
from solvers.tiny import drawing, loops, workspace
from solvers.tiny.drawing import WIDTH
from solvers.tiny.loops import ABOVE, BELOW, CONSTANT, EQUAL
from solvers.tiny.measurer import CODES, memory_for

_ALLOWED = {"<": 1, "==": 2, "<=": 3, ">": 4, "!=": 5, ">=": 6}  # sums of BELOW, EQUAL and ABOVE
_LONGEST = 2**31  # above every total, and so above every finite ratio
_SLICE_SECONDS = 0.01


def _code(node: Node, is_bounded_above: bool) -> int:
    """Under an upper bound, a quantity without a kernel passes if one that is no less does."""
    name = expressions.quantity_name(node) or ""
    if is_bounded_above and name.startswith("best_") and name not in CODES:
        name = "best_universal" if name == "best_randomized" else "best_adaptive"
    return CODES[name]


def _against(allowed: int, constant: Ratio) -> list[int]:
    """A short fraction that compares with every ratio as the constant does."""
    if isinstance(constant, float):
        assert constant > 0
        return [allowed, 1, 0]
    short = fraction_below(min(max(constant, 0), _LONGEST), _LONGEST)
    if short != constant:  # a ratio equal to it is below the constant
        allowed = allowed & ABOVE | (BELOW | EQUAL) * (allowed & BELOW)
    return [allowed, short.numerator, short.denominator]


def _tests(node: Node, is_condition: int) -> Iterator[list[int]]:
    """Raises KeyError or InputError if a part is not simple."""
    for part in node.operands if node.kind == "and" else ():
        yield from _tests(part, is_condition)
    if node.kind not in ("and", "compare"):
        raise KeyError(node.kind)
    for sign, (left, right) in zip(node.signs * (node.kind == "compare"), pairwise(node.operands)):
        allowed = _ALLOWED[sign]
        if expressions.quantity_name(left) is None:
            left, right = right, left
            allowed = allowed & EQUAL | ABOVE * (allowed & BELOW) | allowed // ABOVE
        code = _code(left, bool(allowed & BELOW and not allowed & ABOVE and not is_condition))
        if expressions.quantity_name(right) is not None:
            yield [is_condition, allowed, code, _code(right, False), 0, 1]
        else:
            allowed, top, bottom = _against(allowed, arithmetic.evaluate(right))
            yield [is_condition, allowed, code, CONSTANT, top, bottom]


def compiled(plan: Plan) -> "CompiledPlan | None":
    goal, space = plan.goal, plan.space
    is_small = space.items[1] <= workspace.MOST_ITEMS and space.largest <= drawing.LARGEST
    if goal.tree is None or goal.has_user_code or not is_small or space.items[0] == 0:
        return None
    try:
        tests = [] if goal.where is None else list(_tests(parse(str(goal.where)), 1))
        own = [[0, BELOW | EQUAL, _code(goal.tree, True), CONSTANT, 1, 0]] if goal.maximize else []
        own = own or list(_tests(goal.tree, 0))
    except (KeyError, InputError):
        return None
    # A climb needs its one quantity exactly, and goes upward.
    is_rising = len(own) == 1 and own[0][1] in (BELOW, BELOW | EQUAL) and own[0][3] == CONSTANT
    if plan.strategy == "climb" and not (is_rising and set(goal.quantities) <= set(CODES)):
        return None
    return CompiledPlan(plan, tuple(number for test in (*tests, *own) for number in test))


@dataclass(frozen=True)
class CompiledPlan:
    plan: Plan
    tests: tuple[int, ...]

    def chunks(self, first: int, end: int, budget: Budget) -> Tally:
        run = _Run(self.plan, np.array(self.tests, dtype=np.int64), budget)
        steps = {"exhaustive": run.listed, "random": run.drawn, "climb": run.climbed}
        try:
            steps[self.plan.strategy](first, end)
        except LimitError as error:
            raise CutShortError(str(error), [run.counted()]) from None
        tally, before = run.counted(), self.plan.instances_before(first)
        tally.chunks = end - first
        while self.plan.instances_before(first + tally.chunks - 1) >= before + tally.seen:
            tally.chunks -= 1  # those after a counterexample
        return tally


class _Run:
    def __init__(self, plan: Plan, tests: Array, budget: Budget) -> None:
        self.plan, self.tests, self.budget, self.tally = plan, tests, budget, Tally()
        self.count, self._most = np.zeros(5, dtype=np.int64), 1
        setting = Setting(Model(plan.scenario.model), plan.scenario.all_fit)
        self.shared = memory_for(setting), tests, self.count
        space = plan.space
        ends = (*space.items, *space.sizes, *(space.values or (0, 0)))
        self.space = np.array([*ends, space.values is None, space.permute, 0, 10], dtype=np.int64)
        if plan.goal.maximize and plan.strategy != "climb":
            tests[-2:] = 0, 1

    def counted(self) -> Tally:
        tested, excluded = self.count[[loops.TESTED, loops.EXCLUDED]].tolist()
        return self.tally.add(Tally(0, tested, excluded))

    def _sliced(self, kernel: Callable[[int], int], left: int) -> tuple[int, int]:
        """What the kernel returns for as many instances as take a moment, and that number."""
        self.budget.check()
        started, most = clock(), min(self._most, left)
        done = kernel(most)
        if done == self._most and clock() < started + _SLICE_SECONDS:
            self._most *= 2
        return done, most

    @cached_property
    def _judge(self) -> Callable[[Case, Tally], object]:
        facts = self.plan.facts_maker(self.budget)
        return lambda case, tally: self.plan.judge(facts(case), tally)

    def _sift(self, kernel: Callable[[int, int], int], total: int, rows: Array, step: int) -> None:
        done = 0
        while done < total and not self.plan.is_over(self.tally):
            passed, most = self._sliced(lambda most: kernel(done, most), total - done)  # noqa: B023
            done += passed
            if passed < most:
                self._judge(_case(rows, done * step), self.tally)
                done += 1
                if self.tally.best is not None:
                    self.tests[-2:] = _against(BELOW, self.tally.best)[1:]

    def listed(self, first: int, end: int) -> None:
        rows = np.zeros(WIDTH, dtype=np.int64)
        for n, start, count in self.plan.stretches(first, end):
            kinds = np.array(self.plan.space.kinds(n, start), dtype=np.int64)
            sift = loops.sift_listed.on(self.budget, *self.shared, rows, self.space, kinds)
            self._sift(lambda done, most: sift(most), count, rows, 0)  # noqa: B023

    def drawn(self, first: int, end: int) -> None:
        parts = []
        for number in range(first, end):
            self.budget.check()
            count = self.plan.instances_before(number + 1) - self.plan.instances_before(number)
            rows, rng = np.zeros(count * WIDTH, dtype=np.int64), self.plan.rng(number)
            words = _words(rng, 0)
            while self.space[drawing.USED] >= len(words):
                # A draw takes under two words on average.
                words = np.append(words, _words(rng, count * (4 * self.plan.space.items[1] + 3)))
                self.space[drawing.USED] = 0
                loops.draw_rows.on(self.budget, rows, self.space, words)(count)
            table = rows.reshape(count, WIDTH)
            parts.append(table[np.argsort(table[:, 0], kind="stable")].ravel())
        rows = np.concatenate(parts)
        sift = loops.sift_rows.on(self.budget, *self.shared, rows)
        self._sift(sift, len(rows) // WIDTH, rows, WIDTH)

    def climbed(self, first: int, end: int) -> None:
        for number in range(first, end):
            if not self.plan.is_over(self.tally) and not self._climb(self.plan.rng(number)):
                try:
                    self.tally = self.tally.add(self.plan(number, self.budget))
                except CutShortError as cut:
                    self.tally = self.tally.add(cut.parts[0])
                    raise

    def _climb(self, rng: random.Random) -> bool:
        """False if the plain loop has to take this climb, from its start."""
        rows, words, left = np.zeros(4 * WIDTH, dtype=np.int64), _words(rng, 0), self.plan.steps
        self.count[:], self.space[drawing.USED], done = (0, 0, 0, 1, 0), 0, 0
        try:
            while left and done >= 0:
                if len(words) - self.space[drawing.USED] < 4096 or done == 0:
                    words = np.append(words[self.space[drawing.USED] :], _words(rng, 2**14))
                    self.space[drawing.USED] = 0
                climb = loops.climb.on(self.budget, *self.shared, rows, self.space, words)
                done, _ = self._sliced(climb, left)
                left -= max(done, 0)
        finally:
            tested, excluded, top, bottom, has_height = self.count.tolist()
            found, self.count[:] = Tally(0, tested, excluded), 0
            if self.plan.goal.maximize and has_height:
                found.offer(_case(rows, loops.RECORD), ratio(top, bottom))
            self.tally = self.tally.add(found) if done >= 0 else self.tally
        return done >= 0


def _words(rng: random.Random, count: int) -> Array:
    return np.frombuffer(rng.randbytes(4 * count), dtype="<u4").astype(np.int64)


def _case(rows: Array, at: int) -> Case:
    numbers = rows[at + 1 : at + 1 + 2 * rows[at]].tolist()
    return tuple(zip(numbers[::2], numbers[1::2]))
