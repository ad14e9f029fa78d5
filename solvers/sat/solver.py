"""CaDiCaL on a growing circuit, in slices short enough for limits and Ctrl-C."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from pysat.solvers import Cadical195

from solvers.sat.circuit import Bits, Circuit

_SLICE = 0.15  # seconds aimed at


class Solver:
    """Owns the solver. Clauses added to the circuit reach it at the next `solve`."""

    def __init__(self, circuit: Circuit, with_proof: bool = False) -> None:
        self.circuit = circuit
        self._solver = Cadical195(with_proof=with_proof)
        # In the main thread PySAT answers SIGINT by jumping out of the solver, which corrupts it.
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._sent = 0
        self._conflicts = 100
        self._model: list[int] = []

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *error: object) -> None:
        self._thread.shutdown()
        self._solver.delete()

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        budget = self.circuit.budget
        for clause in self.circuit.clauses[self._sent :]:
            budget.check()
            self._solver.add_clause(clause)
        self._sent = len(self.circuit.clauses)
        while True:
            budget.check()
            budget.report(lambda: f"SAT search on {self._sent:,} clauses")
            started = time.monotonic()
            self._solver.conf_budget(self._conflicts)
            answer = self._thread.submit(self._solver.solve_limited, list(assumptions)).result()
            if answer is not None:
                self._model = self._solver.get_model() if answer else self._model
                return bool(answer)
            quick = time.monotonic() - started < _SLICE
            self._conflicts = self._conflicts * 3 // 2 if quick else max(self._conflicts // 2, 20)

    def holds(self, literal: int) -> bool:
        """In the last model found. A variable that is in no clause counts as false."""
        is_true = abs(literal) <= len(self._model) and self._model[abs(literal) - 1] > 0
        return is_true == (literal > 0)

    def chosen(self, literals: Sequence[int]) -> tuple[int, ...]:
        return tuple(index for index, literal in enumerate(literals) if self.holds(literal))

    def number(self, bits: Bits) -> int:
        return sum(1 << place for place in self.chosen(bits))

    def minimise(self, bits: Bits, assumptions: Sequence[int] = ()) -> None:
        """From a model of `assumptions`, move to one in which `bits` is least."""
        fixed = list(assumptions)
        for bit in reversed(bits):
            is_off = not self.holds(bit) or self.solve([*fixed, -bit])
            fixed.append(-bit if is_off else bit)

    def proof(self) -> str:
        """The DRAT refutation, after `solve` returned False without assumptions."""
        self.circuit.budget.reserve(12 * self._solver.prfile.seek(0, 2))
        # A formula refuted by unit propagation alone leaves the empty clause unwritten.
        lines = self._solver.get_proof() or []
        return "\n".join([*lines, *([] if lines[-1:] == ["0"] else ["0"]), ""])
