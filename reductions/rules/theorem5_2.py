"""Theorem 5.2: normal SUBSETSUM to the α-robustness of an order, for any rational α > 1.

>>> build(SubsetSum([6, 6, 6], 16), Fraction(3, 2)).sizes
(17, 8, 4, 2, 1, 6, 6, 6)
"""

from collections.abc import Iterator
from fractions import Fraction

from kuc_core.errors import InputError
from kuc_core.instance import Instance
from kuc_core.numbers import brief
from kuc_core.sources import SubsetSum
from kuc_core.surd import Exact, Surd
from reductions.rule import Rule, Violation
from reductions.rules.gadgets import pull_back, regular, regular_items, require_buildable
from reductions.sizes import alpha_bits


def build(source: SubsetSum, alpha: Exact) -> Instance:
    if isinstance(alpha, Surd) or alpha <= 1:
        raise InputError(f"Theorem 5.2 needs a rational alpha above 1, not {brief(alpha)}")
    log = max(source.target.bit_length() - 1, alpha_bits(alpha))  # so that α > T/(T−1)
    require_buildable(log)
    target = 2**log
    weights = [weight * (target // source.target) for weight in source.weights]
    epsilon = Fraction(alpha * (target - 1) - target, alpha * (target - 1) - 1)
    auxiliary = [(f"j{k}", 2**k, 2**k * (1 - epsilon)) for k in range(log)]
    others = [(regular(k), w, Fraction(w)) for k, w in enumerate(weights)] + auxiliary
    dummy = ("d", target + 1, (1 - epsilon) / epsilon * sum(value for _, _, value in others))
    names, sizes, values = zip(dummy, *reversed(others))
    return Instance(sizes, values, names, order=names, alpha=alpha)


def forward(source: SubsetSum, target: Instance, subset: tuple[int, ...]) -> Violation:
    items = regular_items(target, subset)
    return Violation(sum(target.exact_sizes[item] for item in items), items)


def properties(source: SubsetSum, target: Instance) -> Iterator[str]:
    pairs = zip(target.names, target.exact_sizes, target.exact_values)
    if any(value > size for name, size, value in pairs if name != "d"):
        yield "an item other than the dummy has density above 1"


RULE = Rule(
    name="thm5.2",
    description="Theorem 5.2: the order is α-robust exactly if no subset reaches the target",
    source="normal-subset-sum",
    target="robustness",
    build=build,
    forward=forward,
    backward=pull_back,
    properties=properties,
    size={"n": "n + max(target_bits, alpha_bits + 1)"},
    default_alpha=Fraction(3, 2),
)
