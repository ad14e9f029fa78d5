"""Linear programs in floating point, by HiGHS. They only propose; exact arithmetic decides."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from kuc_core.arrays import Array


class Optimum(NamedTuple):
    point: Array
    prices: Array  # of the rows


class LinearPrograms:
    """`tolerance` is how far a row may be missed."""

    def __init__(self, tolerance: float = 1e-7) -> None:
        import highspy

        self._highs, self._optimal = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        options = {"output_flag": False, "threads": 1, "presolve": "off"}
        options |= {f"{side}_feasibility_tolerance": tolerance for side in ("primal", "dual")}
        for option, setting in options.items():
            self._highs.setOptionValue(option, setting)

    def maximize(
        self, gains: Array, box: tuple[Array, Array], rows: Array, ends: tuple[Array, Array]
    ) -> Optimum | None:
        """gains · x, for x in the box and rows · x between the ends."""
        highs, (count, columns) = self._highs, rows.shape
        every, starts = np.arange(columns, dtype=np.int32), np.arange(count, dtype=np.int32)
        highs.clearModel()
        highs.addVars(columns, *box)
        highs.changeColsCost(columns, every, -gains)
        highs.addRows(
            count, *ends, rows.size, starts * columns, np.tile(every, count), rows.ravel()
        )
        # HiGHS fixes its thread count for all models of the calling thread, the user's included.
        with ThreadPoolExecutor(max_workers=1) as own_thread:
            own_thread.submit(highs.run).result()
        if highs.getModelStatus() != self._optimal:
            return None
        solution = highs.getSolution()
        return Optimum(np.array(solution.col_value), np.abs(solution.row_dual))
