"""Can good_rule.py be simplified by fixing α = 2? No: the weights 6, 10, 10, 11 refute it.

The faulty argument: if no subset reaches T, the optimum there is at most T − 1, which is twice
what the order packs. docs/verify-a-reduction.md finds the gap in it, at T = 32.
"""

from fractions import Fraction

import kuc


def build(source):
    target, weights = source.target, list(source.weights)
    powers = [2**k for k in reversed(range(target.bit_length() - 1))]
    values = [Fraction(size, 2) for size in powers] + weights
    return kuc.Instance([target + 1, *powers, *weights], [sum(values), *values], alpha=2)


def forward(source, instance, subset):
    first = len(instance) - len(source.weights)
    return kuc.Violation(source.target, [first + k for k in subset])


def backward(source, instance, violation):
    first = len(instance) - len(source.weights)
    return [item - first for item in violation.items if item >= first]


rule = kuc.Rule(
    name="alpha-two",
    source="normal-subset-sum",
    target="robustness",
    build=build,
    forward=forward,
    backward=backward,
    size={"n": "n + target_bits"},
)
