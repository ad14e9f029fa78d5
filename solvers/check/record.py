"""What a robustness engine has proved so far. It survives a limit."""

from dataclasses import dataclass
from fractions import Fraction

from kuc_core.numbers import INF, Ratio, ratio
from kuc_core.policies import Policy, packed_value
from kuc_core.scaling import Scaled
from kuc_core.surd import Exact


@dataclass
class Record:
    """The best witness yet, in scaled numbers, and an upper bound on the factor.

    An engine may stop once the two are within 1 + `tolerance`, and then sets `is_rough`.
    """

    tolerance: Fraction | int = 0
    capacity: Exact | None = None
    rival: tuple[int, ...] = ()
    upper: Ratio = INF
    is_rough: bool = False

    def offer(self, capacity: Exact, rival: tuple[int, ...]) -> None:
        self.capacity, self.rival = capacity, rival

    def ratio(self, scaled: Scaled, policy: Policy) -> Ratio:
        """Of the witness, by plain simulation; 1 without one."""
        if self.capacity is None:
            return 1
        packed = packed_value(scaled.sizes, scaled.values, policy, self.capacity, scaled.stops)
        return ratio(sum(scaled.values[item] for item in self.rival), packed)
