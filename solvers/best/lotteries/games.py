"""Matrix games in which the row player maximises and no payoff is negative."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from kuc_core.arrays import Array
from kuc_core.surd import Exact, quotient
from solvers.runtime.limits import Budget


def solve_exactly(
    payoff: Sequence[Sequence[Exact]], budget: Budget
) -> tuple[list[Exact], list[Exact]]:
    """Optimal mixed strategies of both players, by the simplex method with Bland's rule.

    No linear-programming library works in Q(√5) or tells 2^70 from 2^70 + 1.

    >>> solve_exactly([[2, 0], [0, 1]], Budget())
    ([Fraction(1, 3), Fraction(2, 3)], [Fraction(1, 3), Fraction(2, 3)])
    """
    rows, columns = len(payoff), len(payoff[0])
    # Maximise Σy subject to (payoff + 1)·y ≤ 1. Labels below `columns` are y, the others slacks.
    table: list[list[Exact]] = [[*(entry + 1 for entry in row), 1] for row in payoff]
    table.append([*[-1] * columns, 0])
    outside, basis = list(range(columns)), list(range(columns, columns + rows))
    while improving := [j for j in range(columns) if table[-1][j] < 0]:
        j = min(improving, key=outside.__getitem__)
        limiting = (i for i in range(rows) if table[i][j] > 0)
        i = min(limiting, key=lambda i: (quotient(table[i][-1], table[i][j]), basis[i]))
        inverse = quotient(1, table[i][j])
        table[i][j] = 1
        table[i] = [entry * inverse for entry in table[i]]
        for k, row in enumerate(table):
            budget.check()
            if k != i and (multiple := row[j]) != 0:
                row[j] = 0
                table[k] = [a - multiple * b for a, b in zip(row, table[i])]
        outside[j], basis[i] = basis[i], outside[j]
    weights = dict(zip(outside, table[-1]))
    amounts = {label: row[-1] for label, row in zip(basis, table)}
    return (
        [quotient(weights.get(columns + i, 0), table[-1][-1]) for i in range(rows)],
        [quotient(amounts.get(j, 0), table[-1][-1]) for j in range(columns)],
    )


class RoughSolver:
    """The same in floating point, by HiGHS. It only proposes strategies for the exact solver."""

    def __init__(self) -> None:
        import highspy

        self.highs = highspy.Highs()
        for option, setting in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            self.highs.setOptionValue(option, setting)

    def solve(self, payoff: Array) -> tuple[Array, Array] | None:
        rows, columns = payoff.shape
        self.highs.clearModel()
        self.highs.addVars(columns, np.zeros(columns), np.ones(columns))
        every = np.arange(columns, dtype=np.int32)
        self.highs.changeColsCost(columns, every, -np.ones(columns))
        starts = np.arange(rows, dtype=np.int32) * columns
        entries = (payoff + 1).ravel()
        self.highs.addRows(
            rows,
            np.full(rows, -1.0),
            np.ones(rows),
            entries.size,
            starts,
            np.tile(every, rows),
            entries,
        )
        # HiGHS fixes its thread count for all models of the calling thread, the user's included.
        with ThreadPoolExecutor(max_workers=1) as own_thread:
            own_thread.submit(self.highs.run).result()
        solution = self.highs.getSolution()
        mix, weights = np.abs(solution.row_dual), np.abs(solution.col_value)
        if not (mix.sum() > 0 and weights.sum() > 0):
            return None
        return mix / mix.sum(), weights / weights.sum()
