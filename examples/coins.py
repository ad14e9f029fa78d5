"""Can tossing a coin beat the factor 2? These two randomized algorithms do not.

On three items both stay within 2, and both come close to it. Whether any randomized
algorithm does better is open. Use them as `--algorithm examples/coins.py:NAME`.
"""

from fractions import Fraction

import kuc


def with_threshold(instance, threshold):
    """UNIVERSAL, but a swap item must be worth over `threshold` times its denser rivals."""
    sizes, values = instance.exact_sizes, instance.exact_values
    rank, order = kuc.density_order(instance).index, []
    for item in sorted(range(len(instance)), key=sizes.__getitem__):
        is_swap = values[item] > threshold * sum(values[k] for k in order if rank(k) < rank(item))
        places = (p for p, k in enumerate(order) if is_swap or rank(k) > rank(item))
        order.insert(next(places, len(order)), item)
    return order


def random_threshold(instance):
    thresholds = (Fraction(1, 2), 1, 2)
    return kuc.Lottery([(Fraction(1, 3), with_threshold(instance, t)) for t in thresholds])


def coin(instance):
    return kuc.Lottery([(Fraction(1, 2), "universal"), (Fraction(1, 2), "density")])
