"""Where does a policy fall furthest behind the optimum? This is the default engine.

Start with `engine.py`. docs/engines.md describes the method.
"""

from solvers.check.frontier.engine import (
    TAKES,
    cover,
    estimate,
    in_reach,
    optimum,
    refusal,
    violations,
    worst,
)

__all__ = ["TAKES", "cover", "estimate", "in_reach", "optimum", "refusal", "violations", "worst"]
