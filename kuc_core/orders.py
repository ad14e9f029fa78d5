"""The orders that have a name, and the words that results use for each."""

from collections.abc import Callable

from kuc_core.greedy import all_fit_order, density_order
from kuc_core.instance import Instance, Order
from kuc_core.universal import universal, universal_ud

ALGORITHMS: dict[str, tuple[str, Callable[[Instance], Order]]] = {
    "universal": ("UNIVERSAL's order", universal),
    "universal-ud": ("UNIVERSALUD's order", universal_ud),
    "density": ("the density order", density_order),
    "file": ("the row order", lambda instance: tuple(range(len(instance)))),
    "all-fit": ("the all-fit order", all_fit_order),
}
