"""Does Theorem 5.2 work with ε = 1/2, for a suitable α? Yes, for α = (2T − 1)/(T − 1).

This rule takes normal SUBSETSUM to the robustness of an order. Below the target T the order fills
the knapsack with items of density 1/2, and above T a valuable dummy item fits. So only capacity T
can go wrong, where the order packs value (T − 1)/2.
"""

from fractions import Fraction

import kuc


def build(source):
    target, weights = source.target, list(source.weights)
    powers = [2**k for k in reversed(range(target.bit_length() - 1))]
    values = [Fraction(size, 2) for size in powers] + weights
    alpha = Fraction(2 * target - 1, target - 1)
    return kuc.Instance([target + 1, *powers, *weights], [sum(values), *values], alpha=alpha)


def forward(source, instance, subset):
    first = len(instance) - len(source.weights)
    return kuc.Violation(source.target, [first + k for k in subset])


def backward(source, instance, violation):
    first = len(instance) - len(source.weights)
    return [item - first for item in violation.items if item >= first]


rule = kuc.Rule(
    name="half-density",
    source="normal-subset-sum",
    target="robustness",
    build=build,
    forward=forward,
    backward=backward,
    size={"n": "n + target_bits"},
)
