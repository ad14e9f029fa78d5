from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kuc
from solvers.knapsack import subset_sum
from solvers.knapsack.solve import exact_fill
from solvers.runtime.limits import Budget
from tests.brute import has_subset


@pytest.mark.parametrize(
    ("method", "factor"),
    [
        (subset_sum.by_bitset, 1),
        (subset_sum.by_halves, 2**70),
        (subset_sum.by_sat, 2**70),
        (exact_fill, 2**50),
        (subset_sum.find_subset, 2**70),
    ],
)
@given(st.lists(st.integers(1, 12), max_size=6), st.integers(0, 40))
def test_methods_match_brute_force(method, factor, weights, target):
    weights, target = [w * factor + w % 2 for w in weights], target * factor + target % 2
    found = method(weights, target, Budget())
    assert (found is not None) == has_subset(weights, target)
    assert found is None or sum(weights[k] for k in set(found)) == target


@given(st.lists(st.lists(st.sampled_from([1, -1, 2, -2, 3, -3]), max_size=3), max_size=10))
def test_assignments_match_brute_force(clauses):
    def satisfies(truths):
        return all(any(truths[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses)

    found = subset_sum.find_assignment(kuc.ThreeSat(3, clauses), Budget())
    assert (found is not None) == any(map(satisfies, product((False, True), repeat=3)))
    assert found is None or satisfies(found)
