"""Grow the game from both sides until neither player has a better reply."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np

from kuc_core.arrays import Array, kind_for
from kuc_core.instance import Order
from kuc_core.numbers import Ratio, computed, ratio
from kuc_core.scaling import Scaled
from kuc_core.surd import Exact, parts, quotient
from kuc_core.universal import universal
from solvers.best.descent import is_within
from solvers.best.lotteries import response
from solvers.best.lotteries.games import solve_exactly, solve_roughly
from solvers.best.question import Question, Standing
from solvers.check import check
from solvers.check.exhaustive import optima
from solvers.runtime.limits import Budget, LimitError
from solvers.runtime.linear_programs import LinearPrograms

_Strategy = TypeVar("_Strategy")
_TOLERANCE = 1e-9
_FEW_ITEMS = 8  # their factor is so quickly had that it can wait until a limit has come
_SEED_SECONDS = 10
_Reply = Callable[[Scaled, Mapping[Exact, Exact], Budget], Order]


class _Game:
    """The payoff of an order at a capacity is the share of the optimum that it packs."""

    def __init__(self, scaled: Scaled, budget: Budget) -> None:
        self.scaled, self.budget = scaled, budget
        table = [(capacity, best) for capacity, best, _ in optima(scaled, budget) if best > 0]
        self.capacities, self.optima = [row[0] for row in table], [row[1] for row in table]
        self._packed: dict[Order, list[Exact]] = {}

    def packed(self, order: Order) -> list[Exact]:
        if order not in self._packed:
            scaled, exact_only = self.scaled, None if self.scaled.rational else object
            self.budget.reserve(100 * len(self.capacities))
            room: Array = np.array(self.capacities, dtype=exact_only or kind_for(scaled.total_size))
            value: Array = np.zeros(len(room), dtype=exact_only or kind_for(scaled.total_value))
            for item in order:
                self.budget.check()
                fits = room >= scaled.sizes[item]
                room[fits] -= scaled.sizes[item]
                value[fits] += scaled.values[item]
                if scaled.stops:
                    room[~fits] = 0
            self._packed[order] = value.tolist()
        return self._packed[order]

    def share(self, order: Order, column: int) -> Exact:
        return quotient(self.packed(order)[column], self.optima[column])

    def rough_shares(self, order: Order) -> Array:
        if self.scaled.rational:
            return np.array(list(map(operator.truediv, self.packed(order), self.optima)))
        return np.array([float(self.share(order, column)) for column in range(len(self.optima))])

    def worst_column(self, mix: Mapping[Order, Exact]) -> tuple[Ratio, int]:
        """The lottery's exact factor, and where it is attained."""
        common = _common_denominator(list(mix.values()))
        rows = [(_whole(p * common), self.packed(order)) for order, p in mix.items()]
        top: Exact = 0
        bottom: Exact = 1
        worst = 0
        for column, best in enumerate(self.optima):
            self.budget.check()
            expected = sum(p * packed[column] for p, packed in rows)
            if best * bottom > top * expected:
                top, bottom, worst = best, expected, column
        return ratio(top * common, bottom), worst


def _common_denominator(numbers: Sequence[Exact]) -> int:
    return math.lcm(*(part.denominator for number in numbers for part in parts(number)))


def _whole(number: Exact) -> Exact:
    return number.numerator if isinstance(number, Fraction) else number


def whole_rates(rates: Sequence[Exact]) -> list[Exact]:
    """In the same proportions, without denominators, which makes the best reply much quicker."""
    common = _common_denominator(rates)
    return [_whole(rate * common) for rate in rates]


def settle(q: Question, standing: Standing) -> None:
    """`mix` gets factor `upper`; against the weights in `adversary` nothing beats `lower`."""
    standing.adversary = {}
    try:
        if len(q.instance) > _FEW_ITEMS:
            _offer_universal(q, standing, q.budget.part(min(q.budget.share(1 / 2), _SEED_SECONDS)))
        _improve(q, standing)
        standing.status = "solved" if standing.meet else "bounded"
    except LimitError:
        if standing.mix is None:
            _offer_universal(q, standing, q.budget.unlimited())
        raise
    finally:
        if q.alpha is not None and standing.upper <= q.alpha:
            standing.status, standing.adversary = "exists", None
        else:
            standing.blocking = frozenset(standing.adversary)
            if q.alpha is not None and standing.lower > q.alpha:
                standing.status = "impossible"


def _offer_universal(q: Question, standing: Standing, budget: Budget) -> None:
    """A first upper bound, should a limit come before the game's table of optima is whole."""
    order = universal(q.instance)
    upper = computed(check(q.instance, order, None, q.scaled.scenario, budget).upper)
    standing.mix = {order: 1}
    standing.upper = upper if q.scaled.stops else min(upper, 2)  # Theorem 3.3


def _improve(q: Question, standing: Standing) -> None:
    """Go on until the bounds meet. The reference uses no floats and no pruning."""
    scaled, budget, seed = q.scaled, q.budget, universal(q.instance)
    reference = q.engine == "exhaustive"
    game = _Game(scaled, budget)
    if not game.capacities:
        standing.mix, standing.upper = {seed: 1}, 1
        return
    reply: _Reply = response.by_permutations if reference else response.by_search
    orders, columns = [seed], [0]
    standing.mix, standing.upper = {seed: 1}, game.worst_column({seed: 1})[0]
    if not reference:
        orders, columns = _propose(game, seed, standing)
    while True:
        payoff = [[game.share(order, column) for column in columns] for order in orders]
        chances, weights = solve_exactly(payoff, budget)
        mix = {order: p for order, p in zip(orders, chances) if p > 0}
        factor, worst = game.worst_column(mix)
        if factor <= standing.upper:
            standing.mix, standing.upper = mix, factor
        best = _answer(game, {c: w for c, w in zip(columns, weights) if w > 0}, reply, standing)
        if standing.lower == standing.upper or is_within(standing, q):
            return
        orders += [best] * (best not in orders)
        columns += [worst] * (worst not in columns)


def _answer(game: _Game, weights: Mapping[int, Exact], reply: _Reply, standing: Standing) -> Order:
    """The best order against exact weights. What it achieves bounds every lottery."""
    per_value = [quotient(w, game.optima[column]) for column, w in weights.items()]
    whole = {game.capacities[c]: rate for c, rate in zip(weights, whole_rates(per_value))}
    best = reply(game.scaled, whole, game.budget)
    bound = quotient(1, sum(w * game.share(best, column) for column, w in weights.items()))
    if bound >= standing.lower:
        standing.lower, standing.adversary = (
            bound,
            {game.capacities[c]: w for c, w in weights.items()},
        )
    return best


def _propose(game: _Game, seed: Order, standing: Standing) -> tuple[list[Order], list[int]]:
    """The strategies that a floating-point solution of the game uses."""
    programs, orders, rows = LinearPrograms(), [seed], [game.rough_shares(seed)]
    columns = [int(rows[0].argmin())]
    while True:
        game.budget.report(lambda: f"{len(orders)} orders against {len(columns)} capacities")
        shares = np.array(rows)
        if (solution := solve_roughly(shares[:, columns], programs)) is None:
            return orders, columns
        chances, weights = solution
        expected = chances @ shares
        value = expected[columns].min()
        if expected.min() < value - _TOLERANCE:
            columns.append(int(expected.argmin()))
            continue
        # Rounded to exact numbers, both strategies already prove bounds, should a limit come.
        if len(orders) % 8 == 0:
            mix = _rounded(orders, chances)
            if (factor := game.worst_column(mix)[0]) < standing.upper:
                standing.mix, standing.upper = mix, factor
        best = _answer(game, _rounded(columns, weights), response.by_search, standing)
        row = game.rough_shares(best)
        if best in orders or row[columns] @ weights <= value + _TOLERANCE:
            return list(_rounded(orders, chances)), list(_rounded(columns, weights))
        orders.append(best)
        rows.append(row)


def _rounded(strategies: Sequence[_Strategy], chances: Array) -> dict[_Strategy, Exact]:
    counts = {s: count for s, p in zip(strategies, chances) if (count := round(p * 2**36))}
    return {strategy: Fraction(count, sum(counts.values())) for strategy, count in counts.items()}
