"""Algorithms 1 to 3 and Definition 3.2 followed step by step: the twins of the fast versions."""

from kuc_core.instance import Instance, Order
from kuc_core.surd import PHI, Exact, quotient


def densities(instance: Instance) -> list[tuple[Exact, int]]:
    """Density with the position as tie-breaker."""
    pairs = zip(instance.exact_values, instance.exact_sizes)
    return [(quotient(value, size), index) for index, (value, size) in enumerate(pairs)]


def mgreedy(instance: Instance, capacity: Exact) -> tuple[int, ...]:
    sizes, values = instance.exact_sizes, instance.exact_values
    fitting = [i for _, i in sorted(densities(instance), reverse=True) if sizes[i] <= capacity]
    k = max(j for j in range(len(fitting) + 1) if sum(sizes[i] for i in fitting[:j]) <= capacity)
    if k == len(fitting) or sum(values[i] for i in fitting[:k]) >= values[fitting[k]]:
        return tuple(fitting[:k])
    return (fitting[k],)


def swap_items(instance: Instance) -> tuple[int, ...]:
    sizes, values, density = instance.exact_sizes, instance.exact_values, densities(instance)
    items = range(len(instance))
    return tuple(
        i
        for i in items
        if values[i]
        > sum(values[j] for j in items if sizes[j] <= sizes[i] and density[j] > density[i])
    )


def universal(instance: Instance) -> Order:
    density, swaps = densities(instance), swap_items(instance)
    order: list[int] = []
    for item in sorted(range(len(instance)), key=instance.exact_sizes.__getitem__):
        j = 0
        while item not in swaps and j < len(order) and density[order[j]] > density[item]:
            j += 1
        order.insert(j, item)
    return tuple(order)


def universal_ud(instance: Instance) -> Order:
    values = instance.exact_values
    order: list[int] = []
    for item in sorted(range(len(instance)), key=values.__getitem__):
        j = 0
        while j < len(order) and values[item] < PHI * values[order[j]]:
            j += 1
        order.insert(j, item)
    return tuple(order)
