"""The questions about one policy, answered by settling the suspects of an interval search."""

import math
from collections.abc import Iterator
from fractions import Fraction

from kuc_core.numbers import INF, fraction_below
from kuc_core.policies import Lottery, Policy
from kuc_core.scaling import Scaled, Whole
from kuc_core.surd import Exact, Surd, parts
from solvers.check.frontier.search import Cover, IntervalSearch, Span
from solvers.check.record import Record
from solvers.knapsack.optimum import Optimum
from solvers.knapsack.solve import EXACT_FIRST, Knapsack
from solvers.knapsack.stock import Subset
from solvers.runtime.limits import Budget, LimitError, Stop

# A tolerance is used only after about 20 ms of work, since an exact answer is worth that much.
_EXACT_INTERVALS = 1000
_STATES_PER_INTERVAL = 20  # merged in the time that one interval takes
_INTERVALS_PER_PROBLEM = 20  # the highest spans get as much time as the leftmost one has taken
_LAST_SPLITS = 400  # after a limit: some milliseconds, for a witness and a finite upper bound
_LAST_SECONDS = 0.2

TAKES = ("model", "all_fit", "unit")  # of a Setting


def refusal(scaled: Scaled, policy: Policy) -> str | None:
    if isinstance(policy, Lottery) and any(isinstance(p, Surd) for p, _ in policy.chances):
        return "irrational probabilities"
    return None if scaled.rational else "irrational sizes or values"


def in_reach(scaled: Scaled) -> bool:
    return True


def optimum(scaled: Scaled, capacity: Exact, budget: Budget) -> tuple[int, ...]:
    return Optimum.of(scaled.whole, budget).packing(math.floor(capacity)).ids


def rational_bar(scaled: Whole, policy: Policy, alpha: Exact) -> Fraction:
    """A short fraction that the same ratios exceed as alpha."""
    chances = policy.chances if isinstance(policy, Lottery) else ()
    common = math.lcm(*(parts(p)[0].denominator for p, _ in chances))
    return fraction_below(alpha, scaled.total_value * common)


def violations(
    scaled: Scaled,
    policy: Policy,
    alpha: Exact,
    record: Record,
    budget: Budget,
    facts: list[Cover] | None = None,
) -> Iterator[tuple[int, int]]:
    """Violating intervals [from, to) in increasing order. `facts` gets what clears the rest."""
    whole, best = scaled.whole, Optimum.of(scaled.whole, budget)
    search = IntervalSearch(best, policy, rational_bar(whole, policy, alpha), facts)
    for piece, _ in search.suspects(in_order=True):
        need, last = search.allowed(piece.floor, piece.first) + 1, piece.last
        if record.capacity is None and (rival := best.reaching(last, need)):
            _offer(record, search, piece, rival)  # a verdict already, should a limit come next
            start: int | None = max(piece.first, best.lighter(rival, need, piece.first).size)
        else:
            start = (
                None if record.capacity is None else best.first_reaching(piece.first, last, need)
            )
        search.close(piece)
        if start is not None and (capacity := whole.next_capacity(start)) is not None:
            yield capacity, last + 1


def worst(scaled: Scaled, policy: Policy, record: Record, budget: Budget) -> None:
    """Record the least capacity with the highest ratio, if that is above 1.

    With `record.tolerance`, it may instead leave a ratio that `record.upper` is that close to.
    """
    climb = _Climb(IntervalSearch(Optimum.of(scaled.whole, budget), policy, Fraction(1)), record)
    try:
        climb.run()
    except LimitError:
        record.upper = climb.search.upper()
        raise


def estimate(scaled: Scaled, policy: Policy, record: Record, budget: Budget) -> None:
    """After a limit: a witness and an upper bound, from a few splits and quick packings."""
    best, hurried = Optimum.of(scaled.whole, budget), budget.part(_LAST_SECONDS)
    search = IntervalSearch(best, policy, Fraction(1))
    ratio = record.confirm(scaled, policy)
    for step in range(_LAST_SPLITS):
        if not len(search) or ratio == INF:
            break
        span = search.worst_span()
        is_suspect = search.refine(span)
        if is_suspect or ratio == 1 or step.bit_count() == 1:
            piece = _first_piece(search, span)
            need = math.floor(ratio * piece.floor) + 1
            problem = Knapsack(best.stock(piece.last), piece.last, need, hurried)
            with Stop():
                problem.solve(0)
            if problem.best is not None:
                _offer(record, search, piece, problem.found)
                ratio = record.confirm(scaled, policy)
        if is_suspect or hurried.seconds_left < -_LAST_SECONDS:  # on huge numbers splits are slow
            break
    record.tighten(upper=search.upper())


def _first_piece(search: IntervalSearch, span: Span) -> Span:
    """Its end is where the policy has waited longest for the next item to fit."""
    floor, _, end = search.profile.piece(span.first)
    end = min(end, span.last) if search.scaled.points is None else span.first
    return Span(span.first, end, floor, span.ceiling, True)


def _offer(record: Record, search: IntervalSearch, piece: Span, rival: Subset) -> int:
    capacity = search.scaled.next_capacity(max(piece.first, rival.size))
    assert capacity is not None
    record.offer(capacity, rival.ids)
    return capacity


class _Climb:
    """Raise alpha to the ratio of each suspect that beats it, until there is none."""

    def __init__(self, search: IntervalSearch, record: Record) -> None:
        self.search, self.record, self.best = search, record, search.optimum
        self.leader: tuple[Span, Subset] | None = None
        self.ratio, self.capacity = Fraction(1), 0
        self.slack: Fraction | int = 0  # the tolerance, once it is in use

    def run(self) -> None:
        search = self.search
        for piece, is_highest in search.suspects(in_order=False):
            if piece.floor == 0:
                self._take_infinite(piece)
            elif not self._settle(piece, is_highest):
                search.sweeps_from = 2 * search.handled
                self._relax()
            elif not is_highest:
                search.sweeps_from = search.handled + _INTERVALS_PER_PROBLEM
            if search.handled > _EXACT_INTERVALS:
                self._relax()
        if self.slack:
            self.record.upper, self.record.is_rough = search.alpha, True
        elif self.leader is not None and self.leader[0].floor > 0:
            piece, rival = self.leader
            _offer(self.record, search, piece, self.best.lighter(rival, rival.value, piece.first))

    def _settle(self, piece: Span, is_highest: bool) -> bool:
        """False if the piece's problem is hard. A better witness may clear it later."""
        search = self.search
        need = search.allowed(piece.floor, piece.first) + 1
        problem = self.best.problem(piece.last, need, self.slack)
        is_urgent = is_highest and self.slack == self.record.tolerance
        work = math.inf if is_urgent else EXACT_FIRST + _STATES_PER_INTERVAL * search.handled
        try:
            problem.solve(work)
        finally:
            self.best.learn(piece.last, problem)
            if (rival := problem.best) is not None:
                self._lead(piece, rival, Fraction(rival.value, piece.floor))
        if problem.is_done:
            search.close(piece)
        return problem.is_done

    def _take_infinite(self, piece: Span) -> None:
        """From here, only an earlier piece that packs nothing of value matters."""
        self.slack = self.record.tolerance = 0
        self.search.drop_from(piece.first)
        beyond, problem = self.search.profile.beyond_finite, self.best.problem(piece.first, 1)
        try:
            problem.solve()
        finally:
            self._lead(piece, problem.found, Fraction(beyond))

    def _lead(self, piece: Span, rival: Subset, ratio: Fraction) -> None:
        self.leader, self.ratio = (piece, rival), ratio
        self.capacity = _offer(self.record, self.search, piece, rival)
        self._set_bar()

    def _relax(self) -> None:
        self.slack = self.record.tolerance
        self._set_bar()

    def _set_bar(self) -> None:
        self.search.raise_to(self.ratio * (1 + self.slack), 0 if self.slack else self.capacity)
