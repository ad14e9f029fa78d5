"""Random changes to a set function that keep it inside its class."""

import random
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from kuc.conjectures.goal import Goal
from kuc.conjectures.hunt.moves import near_a_tie
from kuc.conjectures.hunt.region import Region
from kuc.conjectures.set_space import SetSpace
from kuc.conjectures.space import Case, set_values_of
from kuc_core.set_functions.values import SetValues, covered, relisted
from kuc_core.setting import Setting
from solvers.all_instances.set_ascent import MOST_ITEMS, SetAscent
from solvers.runtime.limits import Budget

_TRIES = 12  # for a change that stays inside; most random ones leave a class


def is_led_by_programs(goal: Goal) -> bool:
    """Whether it speaks of best policies alone. What is hard for orders is a good try for all."""
    return bool(goal.quantities) and not any(quantity.is_factor for quantity in goal.quantities)


class SetMoves:
    """For one climb. The condition of its `region` speaks of the sizes alone."""

    def __init__(
        self,
        space: SetSpace,
        setting: Setting,
        region: Region | None,
        is_led: bool,
        budget: Budget,
    ) -> None:
        self.space, self.region, self.is_led = space, region, is_led
        self._ascent = cache(lambda n: SetAscent(n, setting, space.values, budget))

    def __call__(self, case: Case, rng: random.Random) -> Case:
        space, choice = self.space, rng.random()
        sizes, values, n = [row[0] for row in case], set_values_of(case), len(case)
        if n == 0 or (choice < 0.05 and n < space.items[1]):
            size, worth = rng.randint(*space.sizes), rng.randint(*space.values)
            grown = [*values, *(value + worth for value in values)]
            return space.case([*sizes, size], grown) if n < space.items[1] else case
        if choice < 0.07 and n > space.items[0]:
            rest = sorted(rng.sample(range(n), n - 1))
            if space.allows(fewer := relisted(values, rest)):
                return space.case([sizes[k] for k in rest], fewer)
        if self.is_led and n <= MOST_ITEMS and choice < 0.9:
            return self._raised(self._resized(sizes, rng), values, rng)
        if rng.randrange(3) == 0:
            return space.case(self._resized(sizes, rng), values)
        shaken = (self._shaken(values, n, rng) for _ in range(_TRIES))
        return space.case(sizes, next(filter(space.allows, shaken), values))

    def _resized(self, sizes: list[int], rng: random.Random) -> list[int]:
        low, high = self.space.sizes
        for _ in range(_TRIES):
            new, item, reach = list(sizes), rng.randrange(len(sizes)), 1 + max(sizes) // 7
            is_tie = rng.randrange(5) == 0
            size = near_a_tie(sizes, rng) if is_tie else sizes[item] + rng.randint(-reach, reach)
            new[item] = min(max(size, low), high)
            if self.region is None or tuple(zip(new, new)) in self.region:
                return new
        return sizes

    def _shaken(self, values: Sequence[int], n: int, rng: random.Random) -> SetValues:
        """Change the weight of an element that some items cover, or the value of one set."""
        reach = 1 + (values[-1] >> rng.randint(2, 10))
        mask, step = rng.randrange(1, 2**n), rng.choice((-1, 1)) * rng.randint(1, reach)
        if rng.randrange(4) == 0:
            return [*values[:mask], values[mask] + step, *values[mask + 1 :]]
        mask = mask if rng.randrange(2) else 1 << rng.randrange(n)
        return [a + b for a, b in zip(values, covered(n, [(mask, step)]))]

    def _raised(self, sizes: list[int], values: Sequence[int], rng: random.Random) -> Case:
        """Linear programs start from these values, at times with some of a new draw mixed in."""
        space, share = self.space, rng.choice((0, Fraction(1, 20), Fraction(3, 10)))
        start: SetValues = values
        if share:
            fresh = space.members.drawn([rng.randint(*space.values) for _ in sizes], rng)
            start = [(1 - share) * own + share * new for own, new in zip(values, fresh)]
        proposals = self._ascent(len(sizes)).proposals(sizes, start, rng)
        return space.case(sizes, next(filter(space.allows, proposals), values))
