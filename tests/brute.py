"""The definitions, written out with no code from kuc. Every engine is compared with these."""

import math
import re
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations


def subsets(n):
    return [chosen for k in range(n + 1) for chosen in combinations(range(n), k)]


def total(numbers, items):
    return sum(numbers[item] for item in items)


def ratio(best, packed):
    return Fraction(best, packed) if packed else math.inf if best else 1


class Brute:
    """One instance with rational numbers, in one scenario."""

    def __init__(self, instance, scenario=None):
        self.sizes, self.table = instance.exact_sizes, getattr(instance, "set_values", None)
        self.values = None if self.table else instance.exact_values
        self.stops = scenario is not None and scenario.stops
        self.packings = [(total(self.sizes, s), self.worth(s)) for s in subsets(len(self.sizes))]
        capacities = {size for size, _ in self.packings}
        if scenario is not None:
            capacities |= {scenario.min_capacity, *(scenario.capacities or ())}
            capacities = filter(scenario.allows, capacities)
        self.optima = {c: self.optimum(c) for c in sorted(capacities)}

    def optimum(self, capacity):
        return max(value for size, value in self.packings if size <= capacity)

    def worth(self, items):
        return self.table[sum(2**k for k in items)] if self.table else total(self.values, items)

    def packed(self, policy, capacity):
        if hasattr(policy, "root"):
            return self.worth(self._walk(policy.root, capacity, capacity))
        items = []
        for item in policy:
            if self.sizes[item] <= capacity:
                capacity -= self.sizes[item]
                items.append(item)
            elif self.stops:
                break
        return self.worth(items)

    def _walk(self, node, room, capacity):
        if node is None:
            return []
        if hasattr(node, "items"):
            fits = total(self.sizes, node.items) <= capacity
            return self._walk(node.fits if fits else node.misses, room, capacity)
        if self.sizes[node.item] > room:
            return [] if self.stops and not node.probe else self._walk(node.misses, room, capacity)
        if node.probe:
            return self._walk(node.fits, room, capacity)
        return [node.item, *self._walk(node.fits, room - self.sizes[node.item], capacity)]

    def ratios(self, policy):
        return {c: ratio(best, self.packed(policy, c)) for c, best in self.optima.items()}

    def factor(self, policy):
        return max(self.ratios(policy).values())

    def orders(self):
        return permutations(range(len(self.sizes)))

    def best_factor(self):
        return min(map(self.factor, self.orders()))

    def best_tree_factor(self, probing=False, queries=0):
        """Minimax over the capacities that are still possible."""

        @cache
        def play(capacities, packed, left):
            if not capacities:
                return 1
            size, value = total(self.sizes, packed), self.worth(packed)
            options = [max(ratio(self.optima[c], value) for c in capacities)]
            for item in set(range(len(self.sizes))) - packed:
                fits = tuple(c for c in capacities if size + self.sizes[item] <= c)
                if not fits:
                    continue
                misses = capacities[: -len(fits)]
                if self.stops:
                    missed = max([1, *(ratio(self.optima[c], value) for c in misses)])
                else:
                    missed = play(misses, packed, left)
                options.append(max(missed, play(fits, packed | {item}, left)))
                if probing and misses:
                    options.append(max(missed, play(fits, packed, left)))
            for asked in {size for size, _ in self.packings} if left else ():
                fits = tuple(c for c in capacities if asked <= c)
                if 0 < len(fits) < len(capacities):
                    parts = capacities[: -len(fits)], fits
                    options.append(max(play(part, packed, left - 1) for part in parts))
            return min(options)

        return play(tuple(self.optima), frozenset(), queries)


def is_member(table, name, curvature=1):
    """By the definitions on all pairs of sets, which are bit masks."""
    sets, everything = range(len(table)), len(table) - 1
    pairs = [(a, b) for a in sets for b in sets]
    is_monotone = table[0] == 0 and all(table[a] <= table[a | b] for a, b in pairs)
    shared = {"submodular": 1, "subadditive": 0}[name]
    is_in = all(table[a] + table[b] >= table[a | b] + shared * table[a & b] for a, b in pairs)
    singles = [a for a in sets if a.bit_count() == 1]
    is_flat = all(table[-1] - table[everything - a] >= (1 - curvature) * table[a] for a in singles)
    return is_monotone and is_in and is_flat


def has_subset(weights, target):
    return any(total(weights, chosen) == target for chosen in subsets(len(weights)))


def meets(instance, condition):
    """By Python's own reading of the condition."""
    sizes, values = (list(map(Fraction, c)) for c in (instance.exact_sizes, instance.exact_values))
    names = {"sizes": sizes, "values": values, "n": Fraction(len(sizes)), "Fraction": Fraction}
    names["densities"] = [value / size for size, value in zip(sizes, values)]
    return eval(re.sub(r"[\d.]+", r"Fraction('\g<0>')", condition.replace("^", "**")), names)
