"""What a robustness engine has proved so far. It survives a limit."""

from dataclasses import dataclass

from kuc_core.surd import Exact


@dataclass
class Record:
    """The best witness yet, in scaled numbers, and how far the capacities are settled."""

    capacity: Exact | None = None
    rival: tuple[int, ...] = ()
    settled: Exact = 0  # no capacity below this beats the witness, or alpha

    def offer(self, capacity: Exact, rival: tuple[int, ...]) -> None:
        self.capacity, self.rival = capacity, rival
