"""Tighten the bound on the optimum until each suspect piece is cleared or confirmed."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from kuc_core.arrays import Array, kind_for, product, scaled_down
from kuc_core.numbers import fraction_below
from kuc_core.policies import Policy
from kuc_core.scaling import Whole
from kuc_core.surd import Exact
from solvers.check.frontier.pieces import Pieces, tolerated
from solvers.check.frontier.sweep import Sweep
from solvers.check.record import Record
from solvers.knapsack.solve import at_the_bound, find_subset, improving_subsets
from solvers.knapsack.staircase import Staircase, staircase
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget

_FEWEST_STEPS = 4096
_REFINEMENT = 8
_MANY_ITEMS = 2000  # from here a staircase is dear enough to try a shortcut first
_PROBES = 3  # single knapsack problems solved before the staircase is refined


def refusal(scaled: Whole, policy: Policy) -> str | None:
    return None if scaled.rational else "irrational sizes or values"


def in_reach(scaled: Whole) -> bool:
    return True


def optimum(scaled: Whole, capacity: int, budget: Budget) -> tuple[int, ...]:
    *_, best = improving_subsets(Stock.of(scaled), capacity, budget)
    return best.ids


def _first_resolution(stock: Stock, pieces: Pieces) -> int:
    return max(_FEWEST_STEPS, _REFINEMENT * len(pieces), 64 * len(stock))


def _tightened(
    stock: Stock, pieces: Pieces, allowed: Array, steps: int, budget: Budget
) -> tuple[Pieces, Staircase]:
    """The pieces whose optimum may still exceed `allowed`, with better bounds."""
    least, most = int(pieces.last[0]), int(pieces.last[-1])
    slack = int((stock.bound(pieces.last) - allowed).max()) - 1
    forced, free = stock.core(least, most, slack)
    size, value = int(stock.sizes[forced].sum()), int(stock.values[forced].sum())
    start = max(int(pieces.first[0]) - size, 0)
    stairs = staircase(stock.where(free), start, most - size, steps, budget).raised(
        size, value, stock
    )
    bound = np.minimum(pieces.bound, stairs.at(pieces.last))
    return Pieces(pieces.first, pieces.last, pieces.value, bound)[bound > allowed], stairs


def _highest(pieces: Pieces) -> int:
    """The first piece with the highest bound / value, by a knockout of exact comparisons."""
    index = np.arange(len(pieces))
    while len(index) > 1:
        a, b = index[:-1:2], index[1::2]
        later = product(pieces.bound[b], pieces.value[a]) > product(
            pieces.bound[a], pieces.value[b]
        )
        index = np.concatenate((np.where(later, b, a), index[2 * len(a) :]))
    return int(index[0])


def worst(scaled: Whole, policy: Policy, record: Record, budget: Budget) -> None:
    """Record the least capacity with the highest ratio, if that is above 1."""
    sweep = Sweep(scaled, policy, Fraction(1), budget)

    def allowed(pieces: Pieces) -> Array:
        """Below the capacity on record, a tie with its ratio counts as better."""
        limit = tolerated(pieces.value, sweep.alpha)
        if record.capacity is None:
            return limit
        back = scaled_down(limit, sweep.alpha.denominator, sweep.alpha.numerator)
        tie = (back == pieces.value) & (limit > 0) & (pieces.first < record.capacity)
        result: Array = limit - tie.astype(limit.dtype)
        return result

    for stock, pieces in sweep.batches():
        steps = _first_resolution(stock, pieces)
        pieces = pieces.suspects(sweep.alpha)
        if len(pieces) and len(stock) >= _MANY_ITEMS and pieces.value.all():
            top = pieces[[_highest(pieces)]]
            if rival := at_the_bound(stock, top.last.item(), top.bound.item(), budget):
                record.offer(max(top.first.item(), rival.size), rival.ids)
                sweep.alpha = Fraction(rival.value, top.value.item())
                continue
        while len(pieces):
            record.settled = int(pieces.first[0])
            pieces, _ = _tightened(stock, pieces, allowed(pieces), steps, budget)
            for _ in range(_PROBES):
                if not len(pieces):
                    break
                k = _highest(pieces)
                first, last, value = (int(a[k]) for a in (pieces.first, pieces.last, pieces.value))
                need = int(allowed(pieces[k : k + 1])[0]) + 1
                rival = find_subset(stock, last, need, budget, richest=value > 0)
                pieces = pieces[np.arange(len(pieces)) != k]
                if rival is not None and value == 0:
                    # The first piece that packs nothing of value: no ratio is higher.
                    capacity = max(first, rival.size)
                    record.offer(capacity, rival.ids)
                    record.offer(capacity, optimum(scaled, capacity, budget))
                    return
                if rival is not None:
                    record.offer(max(first, rival.size), rival.ids)
                    sweep.alpha = Fraction(rival.value, value)
                    pieces = pieces[pieces.bound > allowed(pieces)]
            steps *= _REFINEMENT


def violations(
    scaled: Whole, policy: Policy, alpha: Exact, record: Record, budget: Budget
) -> Iterator[tuple[int, int]]:
    """Violating intervals [from, to) in increasing order."""
    bar = fraction_below(alpha, scaled.total_value)
    for stock, pieces in Sweep(scaled, policy, bar, budget).batches():
        steps = _first_resolution(stock, pieces)
        if len(pieces) and len(stock) >= _MANY_ITEMS and record.capacity is None:
            first, last, value = pieces.first.item(0), pieces.last.item(0), pieces.value.item(0)
            if rival := at_the_bound(stock, last, math.floor(bar * value) + 1, budget):
                record.offer(max(first, rival.size), rival.ids)
                yield max(first, rival.size), last + 1
                pieces = pieces[1:]
        while len(pieces):
            if record.capacity is None:
                record.settled = int(pieces.first[0])
            pieces, stairs = _tightened(stock, pieces, tolerated(pieces.value, bar), steps, budget)
            needs = tolerated(pieces.value, bar) + 1
            if stairs.exact:
                kind = kind_for(scaled.total_size)
                starts = np.maximum(
                    pieces.first.astype(kind), stairs.least_size(needs).astype(kind)
                )
                yield from zip(starts.tolist(), (pieces.last + 1).tolist())
                break
            for first, last, need in zip(pieces.first[:_PROBES].tolist(), pieces.last, needs):
                rival = find_subset(stock, int(last), int(need), budget, richest=False)
                if rival is not None:
                    if record.capacity is None:
                        record.offer(max(first, rival.size), rival.ids)
                    yield max(first, rival.size), int(last) + 1
            pieces = pieces[_PROBES:]
            steps *= _REFINEMENT
