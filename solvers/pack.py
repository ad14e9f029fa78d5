"""What a policy, MGREEDY and the optimum pack at a known capacity."""

from kuc_core.greedy import density_order, mgreedy_items
from kuc_core.instance import Instance
from kuc_core.numbers import computed, to_sympy
from kuc_core.packing import Packing, packing_of
from kuc_core.policies import Policy, packed_items
from kuc_core.scaling import Whole, scale, whole_numbers
from kuc_core.surd import Exact
from solvers.check import exhaustive
from solvers.check.question import ENGINES, choose_engine, rechecking
from solvers.knapsack.result import PackResult
from solvers.knapsack.solve import improving_subsets
from solvers.knapsack.stock import Stock
from solvers.runtime.limits import Budget, Stop


def mgreedy_packing(instance: Instance, capacity: Exact) -> Packing:
    sizes, values = instance.exact_sizes, instance.exact_values
    return packing_of(
        instance, mgreedy_items(sizes, values, density_order(instance), capacity), capacity
    )


def pack(
    instance: Instance, policy: Policy, label: str, capacity: Exact, budget: Budget
) -> PackResult:
    packed = packing_of(instance, packed_items(instance.exact_sizes, policy, capacity), capacity)
    greedy = mgreedy_packing(instance, capacity)
    scaled = scale(instance)
    room = scaled.capacity_in(capacity)
    upper: Exact = 2 * computed(greedy.value)  # Theorem 3.1
    found: tuple[int, ...] = ()
    with Stop() as stop:
        if isinstance(scaled, Whole) and isinstance(room, int):
            stock = Stock.of(scaled).up_to(room)
            upper = min(upper, stock.bound_at(room) * whole_numbers(instance.exact_values)[1])
            for subset in improving_subsets(stock, room, budget):
                found = subset.ids
        else:
            found = exhaustive.optimum(scaled, room, budget)
    with rechecking("the optimum"):
        best = packing_of(instance, sorted(found), capacity)
    if stop.reason:
        best = max(best, packed, greedy, key=lambda packing: computed(packing.value))
    return PackResult(
        status="unknown" if stop.reason else "solved",
        limit=stop.reason,
        capacity=to_sympy(capacity),
        policy=packed,
        policy_label=label,
        mgreedy=greedy,
        best_found=best,
        has_items=len(instance) > 0,
        upper=to_sympy(upper) if stop.reason else best.value,
    )


def optimal_packing(instance: Instance, capacity: Exact, budget: Budget) -> Packing:
    scaled = scale(instance)
    engine = ENGINES[choose_engine("auto", scaled, ())]
    items = engine.optimum(scaled, scaled.capacity_in(capacity), budget)
    with rechecking("the optimum"):
        return packing_of(instance, sorted(items), capacity)
