"""Is the greedy order by marginal density robust? No: its factor has no bound.

With a known capacity this rule is the heart of the usual algorithm for submodular values.
docs/set-functions.md hunts for where it fails as a fixed order.
"""


def greedy(instance):
    """Next comes the item that adds the most to those before it, for each unit of its size."""
    order, left = [], list(range(len(instance)))
    while left:
        before = instance.value(order)
        best = max(left, key=lambda k: (instance.value([*order, k]) - before) / instance.sizes[k])
        order.append(best)
        left.remove(best)
    return order
