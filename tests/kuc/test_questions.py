import pytest

import kuc

ITEMS = kuc.Instance([5, 8, 10, 9], [3, 4, 10, 5], ["bag, big", '"tent"', 'a 5" pan', "stove"])


def test_a_printed_order_can_be_passed_back():
    result = kuc.best_order(ITEMS)
    printed = str(result).splitlines()[1].removeprefix("Order: ")
    assert kuc.robustness(ITEMS, printed).order == result.order


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(kuc.InputError, match=r"no keyword 'timelimit'.*time_limit"):
        kuc.robustness(ITEMS, timelimit=2)


def test_a_tree_has_a_certificate(tmp_path):
    assert kuc.write_certificate(kuc.best_policy(ITEMS, "adaptive"), tmp_path / "p.json") is None
    assert kuc.audit_certificate(tmp_path / "p.json").claim.startswith("the best decision tree")


def test_a_verification_holds_sympy_numbers():
    capacities = kuc.verify("thm5.4", kuc.SubsetSum([6, 12, 14], 32)).blocking_capacities
    assert {capacity.is_Rational for capacity in capacities} == {True}


def test_a_violated_order_is_not_called_robust():
    assert kuc.verify("thm5.2", kuc.SubsetSum([6, 12, 14], 32)).robust_order is None


@pytest.mark.parametrize("command", ["check", "best", "export --to opb --alpha 2"])
def test_all_fit_is_the_largest_size_as_the_least_capacity(cli, command):
    line = f"{command} examples/cargo.csv --json --model stop"
    assert cli(f"{line} --all-fit").json == cli(f"{line} --min-capacity 10").json != cli(line).json
    assert "largest size 10" in cli(f"{line} --all-fit --max-capacity 9").err
