"""Grow the game from both sides until neither player has a better reply."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeVar

import numpy as np

from kuc_core.arrays import Array
from kuc_core.instance import Order
from kuc_core.numbers import Ratio, ratio
from kuc_core.surd import Exact, parts, quotient
from solvers.best.descent import is_within
from solvers.best.lotteries.games import solve_exactly, solve_roughly
from solvers.best.question import Request, Standing
from solvers.runtime.limits import Budget
from solvers.runtime.linear_programs import LinearPrograms

_Strategy = TypeVar("_Strategy")
_TOLERANCE = 1e-9
_Reply = Callable[[Mapping[Exact, Exact], Budget], Order]


class Game:
    """The payoff of an order at a capacity is the share of the optimum that it packs.

    `rows` are the capacities with their optima, and `packs` gives an order's value at each of them.
    `reply` is the best order against weights on the capacities, and `seed` a first guess.
    """

    def __init__(
        self,
        rows: Sequence[tuple[Exact, Exact]],
        packs: Callable[[Order], list[Exact]],
        reply: _Reply,
        seed: Order,
        budget: Budget,
    ) -> None:
        self.reply, self.seed, self.budget = reply, seed, budget
        first = sum(best == 0 for _, best in rows)  # any order serves those before it
        self.capacities, self.optima = ([row[k] for row in rows[first:]] for k in (0, 1))
        self.packed = cache(lambda order: packs(order)[first:])
        self.seed_factor = self.worst_column({seed: 1})[0] if self.optima else 1

    def share(self, order: Order, column: int) -> Exact:
        return quotient(self.packed(order)[column], self.optima[column])

    def rough_shares(self, order: Order) -> Array:
        pairs = zip(self.packed(order), self.optima)
        return np.array(
            [
                a / b if type(a) is int and type(b) is int else float(quotient(a, b))
                for a, b in pairs
            ]
        )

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


def play(q: Request, standing: Standing, new_game: Callable[[], Game]) -> None:
    """`mix` gets factor `upper`; against the weights in `adversary` nothing beats `lower`."""
    standing.adversary = {}
    try:
        _improve(q, new_game(), standing)
        standing.status = "solved" if standing.meet else "bounded"
    finally:
        if q.alpha is not None and standing.upper <= q.alpha:
            standing.status, standing.adversary = "exists", None
        else:
            standing.blocking = frozenset(standing.adversary)
            if q.alpha is not None and standing.lower > q.alpha:
                standing.status = "impossible"


def _improve(q: Request, game: Game, standing: Standing) -> None:
    """Go on until the bounds meet. The reference uses no floats and no pruning."""
    budget, seed = q.budget, game.seed
    standing.mix, standing.upper = {seed: 1}, game.seed_factor
    if not game.capacities:
        return
    orders, columns = [seed], [0]
    if q.engine != "exhaustive":
        orders, columns = _propose(game, seed, standing)
    while True:
        payoff = [[game.share(order, column) for column in columns] for order in orders]
        chances, weights = solve_exactly(payoff, budget)
        mix = {order: p for order, p in zip(orders, chances) if p > 0}
        factor, worst = game.worst_column(mix)
        if factor <= standing.upper:
            standing.mix, standing.upper = mix, factor
        best = _answer(game, {c: w for c, w in zip(columns, weights) if w > 0}, standing)
        if standing.lower == standing.upper or is_within(standing, q):
            return
        orders += [best] * (best not in orders)
        columns += [worst] * (worst not in columns)


def _answer(game: Game, weights: Mapping[int, Exact], standing: Standing) -> Order:
    """The best order against exact weights. What it achieves bounds every lottery."""
    per_value = [quotient(w, game.optima[column]) for column, w in weights.items()]
    whole = {game.capacities[c]: rate for c, rate in zip(weights, whole_rates(per_value))}
    best = game.reply(whole, game.budget)
    bound = quotient(1, sum(w * game.share(best, column) for column, w in weights.items()))
    if bound >= standing.lower:
        standing.lower, standing.adversary = (
            bound,
            {game.capacities[c]: w for c, w in weights.items()},
        )
    return best


def _propose(game: Game, seed: Order, standing: Standing) -> tuple[list[Order], list[int]]:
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
        best = _answer(game, _rounded(columns, weights), standing)
        row = game.rough_shares(best)
        if best in orders or row[columns] @ weights <= value + _TOLERANCE:
            return list(_rounded(orders, chances)), list(_rounded(columns, weights))
        orders.append(best)
        rows.append(row)


def _rounded(strategies: Sequence[_Strategy], chances: Array) -> dict[_Strategy, Exact]:
    counts = {s: count for s, p in zip(strategies, chances) if (count := round(p * 2**36))}
    return {strategy: Fraction(count, sum(counts.values())) for strategy, count in counts.items()}
