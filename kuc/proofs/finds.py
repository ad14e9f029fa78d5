"""Turn an instance from a case into one that people can read, and confirm it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from kuc.conjectures.space import Case, Space, instance_of, simplicity
from kuc.proofs.statements import Quantity
from kuc_core.errors import InternalError
from kuc_core.instance import Instance
from kuc_core.numbers import Ratio
from kuc_core.scaling import whole_numbers
from kuc_core.surd import Exact, quotient
from solvers.runtime.limits import Budget, Stop
from solvers.runtime.shrinking import shrink

_SECONDS = 3  # for shrinking, which only adds to an answer


def _in_integers(instance: Instance) -> Iterator[Case]:
    """Roundings from coarse to fine, then the exact multiple. An algorithm may not allow either."""

    def rounded(numbers: Sequence[Exact], top: int, least: int) -> list[int]:
        largest = max(numbers) or 1
        return [
            max(math.floor(quotient(x * top, largest) + Fraction(1, 2)), least) for x in numbers
        ]

    columns = instance.exact_sizes, instance.exact_values
    whole = [whole_numbers(column)[0] for column in columns]
    is_rational = all(isinstance(x, int) for column in whole for x in column)
    for top in (math.ceil(1.2**k) for k in range(150)):
        sizes, values = rounded(columns[0], top, 1), rounded(columns[1], top, 0)
        yield tuple(zip(sizes, sizes if instance.has_unit_density else values))
        if is_rational:  # the ranking of the sizes is lost in any rounding near a tie
            yield tuple(zip(map(math.floor, whole[0]), values))
    if is_rational:
        yield tuple(zip(*(map(math.floor, column) for column in whole)))


def tidied(
    quantity: Quantity, instance: Instance, is_enough: Callable[[Ratio], bool], budget: Budget
) -> tuple[Instance, Ratio]:
    """A simpler instance that is still enough, and its value by the reference engine."""
    setting, hurried = quantity.setting, budget.unlimited().part(_SECONDS)

    def fails(case: Case) -> bool:
        is_allowed = not setting.unit or all(size == value for size, value in case)
        return is_allowed and is_enough(quantity.value(instance_of(case), hurried))

    with Stop():
        if start := next(filter(fails, dict.fromkeys(_in_integers(instance))), None):
            top = max(max(row) for row in start)
            space = Space((setting.n, setting.n), (1, top), (0, top), permute=True)
            space = replace(space, values=None) if setting.unit else space
            instance = instance_of(shrink(start, fails, space.simpler, simplicity, hurried))
    value = quantity.value(instance, budget.unlimited(), "exhaustive")
    if not is_enough(value):
        raise InternalError(f"the reference engine does not confirm {instance!r}")
    return instance, value
