"""The default robustness engine. docs/engines.md describes the method."""

from solvers.check.frontier.engine import estimate, in_reach, optimum, refusal, violations, worst

__all__ = ["estimate", "in_reach", "optimum", "refusal", "violations", "worst"]
