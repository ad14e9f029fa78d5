"""Theorem 5.3: normal SUBSETSUM to the α-robustness of an order of unit-density items.

>>> build(SubsetSum([6, 6, 6], 16)).alpha
91/85
"""

from fractions import Fraction

from kuc_core.instance import Instance
from kuc_core.sources import SubsetSum
from reductions.rule import Rule, Violation
from reductions.rules.gadgets import pull_back, regular, regular_items, require_buildable


def build(source: SubsetSum) -> Instance:
    target, weights = source.target, source.weights
    require_buildable(target.bit_length())
    epsilon = Fraction(1, target**2)
    small_first = sorted(range(len(weights)), key=weights.__getitem__)
    items = [(regular(k), Fraction(weights[k])) for k in small_first]
    items += [(f"j{k}", 2**k * (1 - epsilon)) for k in range(target.bit_length() - 1)]
    items.append(("d0", target + epsilon))
    items += [
        (f"d{k}", Fraction(target * 2**k)) for k in range(1, (max(weights) - 1).bit_length() + 1)
    ]
    names, sizes = zip(*reversed(items))
    alpha = (target - epsilon) / ((1 - epsilon) * (target - 1))
    return Instance(sizes, None, names, order=names, alpha=alpha)


def forward(source: SubsetSum, target: Instance, subset: tuple[int, ...]) -> Violation:
    return Violation(source.target, regular_items(target, subset))


RULE = Rule(
    name="thm5.3",
    description="Theorem 5.3: as Theorem 5.2, with unit density and α part of the instance",
    source="normal-subset-sum",
    target="unit-robustness",
    build=build,
    forward=forward,
    backward=pull_back,
    size={"n": "n + 2*target_bits - 2"},
)
