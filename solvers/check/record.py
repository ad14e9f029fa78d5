"""What a robustness engine has proved so far. It survives a limit."""

from dataclasses import dataclass
from typing import Any


@dataclass
class Record:
    """The best witness yet, in scaled numbers, and how far the capacities are settled."""

    capacity: Any = None
    rival: tuple[int, ...] = ()
    settled: Any = 0  # no capacity below this beats the witness, or alpha

    def offer(self, capacity: Any, rival: tuple[int, ...]) -> None:
        self.capacity, self.rival = capacity, rival
