"""Formulas without sympy, against the same with it."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kuc
from reductions.formulas import evaluated, formula
from reductions.plain_formulas import plain_names, plain_value
from reductions.rules import RULES

SHAPES = ["({} + {})", "({} - {})", "({}*{})", "({}/{})", "max({}, {})", "min({}, {})", "(-{})"]
SHAPES += ["({}^2)", "floor({})", "ceil({})", "log2({})", "floor(log2({}))", "ceil(log2({}))"]
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "a", "2", "0", "1.5"]),
    lambda parts: st.builds(str.format, st.sampled_from(SHAPES), parts, parts),
    max_leaves=5,
)
NUMBERS = st.sampled_from([1, 4, 6, 0, -3, Fraction(1, 8), Fraction(7, 3), 2**70 + 1])


@given(FORMULAS, NUMBERS, NUMBERS)
def test_a_plain_value_is_that_of_sympy(text, a, b):
    value_of = {"a": a, "b": b}.__getitem__
    if (value := plain_value(text, value_of)) is not None:
        assert value == evaluated(formula(text), value_of)


@pytest.mark.parametrize("text", ["1/0", "a/0.0", "9^9^9^9", "(2*a)^99999999", "f(a)", "a < 1"])
def test_a_faulty_formula_is_refused_where_it_is_declared(text):
    assert plain_names(text) is None
    with pytest.raises(kuc.InputError):
        kuc.Rule(name="r", source="partition", target="partition", build=id, size={"n": text})


def test_the_built_in_rules_need_no_sympy():
    for rule in RULES.values():
        texts = [own.text for own in (rule.formulas | rule.critical_ends).values()]
        assert None not in map(plain_names, [*texts, *rule.size.values()])
