"""An ordering algorithm and a conjecture of your own, for `kuc hunt`."""

import kuc


def by_value(instance):
    """The most valuable item first."""
    return sorted(range(len(instance)), key=lambda item: -instance.values[item])


def universal_is_best(instance):
    """No order beats UNIVERSAL's."""
    return kuc.robustness(instance, "universal").factor == kuc.best_order(instance).factor
