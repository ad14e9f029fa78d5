"""Set up the game for values that add up."""

from functools import partial

import numpy as np

from kuc_core.arrays import Array, kind_for
from kuc_core.instance import Order
from kuc_core.numbers import computed
from kuc_core.scaling import Scaled
from kuc_core.surd import Exact
from kuc_core.universal import universal
from solvers.best.lotteries import response
from solvers.best.lotteries.lottery import Game, play
from solvers.best.question import Question, Standing
from solvers.check import check
from solvers.check.exhaustive import optima
from solvers.runtime.limits import Budget, LimitError

_FEW_ITEMS = 8  # their factor is so quickly had that it can wait until a limit has come
_SEED_SECONDS = 10


def settle(q: Question, standing: Standing) -> None:
    def new_game() -> Game:
        if len(q.instance) > _FEW_ITEMS:
            _offer_universal(q, standing, q.budget.part(min(q.budget.share(1 / 2), _SEED_SECONDS)))
        try:
            return _game(q)
        except LimitError:
            if standing.mix is None:
                _offer_universal(q, standing, q.budget.unlimited())
            raise

    play(q, standing, new_game)


def _game(q: Question) -> Game:
    rows = [row[:2] for row in optima(q.scaled, q.budget)]
    packs = partial(_packed, q.scaled, [capacity for capacity, _ in rows], q.budget)
    reply = response.by_permutations if q.engine == "exhaustive" else response.by_search
    return Game(rows, packs, partial(reply, q.scaled), universal(q.instance), q.budget)


def _packed(scaled: Scaled, capacities: list[Exact], budget: Budget, order: Order) -> list[Exact]:
    exact_only = None if scaled.rational else object
    budget.reserve(100 * len(capacities))
    room: Array = np.array(capacities, dtype=exact_only or kind_for(scaled.total_size))
    value: Array = np.zeros(len(room), dtype=exact_only or kind_for(scaled.total_value))
    for item in budget.each(order):
        fits = room >= scaled.sizes[item]
        room[fits] -= scaled.sizes[item]
        value[fits] += scaled.values[item]
        if scaled.stops:
            room[~fits] = 0
    packed: list[Exact] = value.tolist()
    return packed


def _offer_universal(q: Question, standing: Standing, budget: Budget) -> None:
    """A first upper bound, should a limit come before the game's table of optima is whole."""
    order = universal(q.instance)
    upper = computed(check(q.instance, order, None, q.scaled.scenario, budget).upper)
    standing.mix = {order: 1}
    standing.upper = upper if q.scaled.stops else min(upper, 2)  # Theorem 3.3
