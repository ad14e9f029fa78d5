"""Put the question about a set function to the engine `table`, or to the reference."""

from functools import partial

from solvers.best.descent import decide_alpha, descend, factor_of, reduce_blocking
from solvers.best.lotteries import response
from solvers.best.lotteries.game import Game
from solvers.best.lotteries.lottery import play
from solvers.best.orders.permutations import Permutations
from solvers.best.orders.settle import explain_orders
from solvers.best.question import SetQuestion, Standing
from solvers.best.trees.settle import by_minimax
from solvers.check import exhaustive
from solvers.sets.ladder import Ladder
from solvers.sets.orders import OrderSearch
from solvers.sets.replies import best_reply
from solvers.sets.trees import TreeSearch


def settle_orders(q: SetQuestion, standing: Standing) -> None:
    decider = (Permutations if q.engine == "exhaustive" else OrderSearch)(q.scaled, q.budget)
    if q.alpha is not None:
        decide_alpha(decider, q, standing)
    elif isinstance(decider, Permutations):
        decider.minimise(standing)
    else:
        standing.offer(decider.guide, factor_of(q.scaled, decider.guide, q.budget))
        descend(decider, q, standing)
    explain_orders(decider, q, standing)


def settle_trees(q: SetQuestion, standing: Standing, *, probing: bool) -> None:
    if q.engine == "exhaustive":
        by_minimax(q, standing, probing)
        return
    search = TreeSearch(q.scaled, probing, q.queries, q.budget)
    (descend if q.alpha is None else decide_alpha)(search, q, standing)
    reduce_blocking(search, q, standing)


def settle_lotteries(q: SetQuestion, standing: Standing) -> None:
    play(q, standing, partial(_game, q))


def _game(q: SetQuestion) -> Game:
    scaled, budget = q.scaled, q.budget
    if q.engine == "exhaustive":
        rows = [row[:2] for row in exhaustive.optima(scaled, budget)]
        return Game(
            rows,
            lambda order: [exhaustive.packed_value(scaled, order, c) for c, _ in budget.each(rows)],
            partial(response.by_permutations, scaled),
            tuple(range(len(scaled.sizes))),
            budget,
        )
    ladder = Ladder(scaled, budget)
    rows = list(zip(ladder.capacities, ladder.optima))
    return Game(
        rows, ladder.packed_values, partial(best_reply, scaled), ladder.greedy_order(), budget
    )
