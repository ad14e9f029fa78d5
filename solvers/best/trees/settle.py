"""Put the question to one of the engines for trees."""

from kuc_core.caps import MAX_JSON_DEPTH
from kuc_core.errors import InternalError
from kuc_core.instance import Order
from kuc_core.scaling import Scaled
from kuc_core.universal import universal
from solvers.best.descent import Decider, decide_alpha, descend, factor_of, reduce_blocking
from solvers.best.question import Question, Request, Standing
from solvers.best.trees.minimax import best_tree
from solvers.best.trees.probing import ProbingSearch
from solvers.best.trees.reach import TreeSearch
from solvers.runtime.limits import Budget

MOST_ITEMS = MAX_JSON_DEPTH // 5  # so that every tree can be written and read back


def tree_search(
    scaled: Scaled, probing: bool, queries: int, guide: Order, budget: Budget
) -> Decider:
    if probing:
        return ProbingSearch(scaled, guide, budget)
    return TreeSearch(scaled, queries, guide, budget)


def settle(q: Question, standing: Standing, *, probing: bool) -> None:
    if q.engine == "exhaustive":
        by_minimax(q, standing, probing)
        return
    guide = universal(q.instance)
    search = tree_search(q.scaled, probing, q.queries, guide, q.budget)
    if q.alpha is not None:
        decide_alpha(search, q, standing)
    else:
        if probing:
            # A tree without probes is quicker to find and easier to read, so it is the one to beat.
            plain = Standing()
            try:
                descend(TreeSearch(q.scaled, 0, guide, q.budget), q, plain)
            finally:
                standing.policy, standing.upper = plain.policy, plain.upper
        descend(search, q, standing)
    reduce_blocking(search, q, standing)


def by_minimax(q: Request, standing: Standing, probing: bool) -> None:
    factor, tree = best_tree(q.scaled, probing, q.budget, q.queries)
    standing.offer(tree, factor_of(q.scaled, tree, q.budget))
    standing.lower = factor
    if factor != standing.upper:
        raise InternalError("the minimax tree does not have the minimax factor")
    reaches = q.alpha is not None and factor <= q.alpha
    standing.status = "solved" if q.alpha is None else "exists" if reaches else "impossible"
