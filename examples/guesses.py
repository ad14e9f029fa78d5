"""Is "the most valuable first" 2-robust, and is UNIVERSAL's order always the best? No, and no.

The first holds up to three items and fails on four. The second fails on three.
docs/test-a-conjecture.md finds both counterexamples.
"""

import kuc


def by_value(instance):
    """The most valuable item first."""
    return sorted(range(len(instance)), key=lambda item: -instance.values[item])


def universal_is_best(instance):
    """No order beats UNIVERSAL's."""
    return kuc.robustness(instance, "universal").factor == kuc.best_order(instance).factor
