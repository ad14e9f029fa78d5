from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import kuc
from reductions.rules import RULES, theorem5_2, theorem5_3
from reductions.source_space import SourceSpace
from tests.conftest import ROOT


def unscaled(source):
    return kuc.reduce("lemma5.1", source, changes={"factor": 1})


def without_dummy(source, alpha):
    full = theorem5_2.build(source, alpha)
    return kuc.Instance(full.sizes[1:], full.values[1:], full.names[1:], alpha=alpha)


def shifted(by):
    def build(source):
        right = theorem5_3.build(source)
        return kuc.Instance(right.sizes, None, right.names, alpha=right.exact_alpha + by)

    return build


@pytest.mark.parametrize(
    ("name", "change", "failure"),
    [
        ("lemma5.1", {"build": unscaled}, "property"),
        ("thm5.2", {"build": without_dummy}, "answers do not correspond"),
        ("thm5.3", {"build": shifted(Fraction(1, 10))}, "answers do not correspond"),
        ("thm5.3", {"build": shifted(Fraction(-1, 1000))}, "backward map"),
        ("thm5.2", {"backward": lambda source, target, witness: ()}, "backward map"),
        (
            "thm5.2",
            {"forward": lambda source, target, subset: kuc.Violation(1, ["j0"])},
            "forward map",
        ),
        (
            "thm5.4",
            {"forward": lambda source, target, subset: [kuc.Violation(0, [])]},
            "some order serves",
        ),
        ("thm5.3", {"size": {"n": "n + target_bits"}}, "size: n is"),
    ],
)
def test_a_broken_rule_is_caught(name, change, failure):
    result = kuc.sweep(replace(RULES[name], **change), jobs=1)
    assert result.status == "refuted"
    assert failure in " ".join(result.failure.failures)


def test_a_sampled_failure_is_shrunk_to_the_smallest():
    broken = replace(RULES["lemma5.1"], build=unscaled)
    result = kuc.sweep(broken, samples=50, max_items=6, max_weight=40, jobs=1)
    assert result.counterexample == kuc.SubsetSum([1], 1)


def test_an_exhaustive_sweep_counts_every_source():
    # Weights (1), (2), (1,1), (1,2), (2,2), each with targets from 0 to the total + 1.
    result = kuc.sweep("thm5.2", max_items=2, max_weight=2, jobs=1)
    assert (result.status, result.tested, result.yes, result.no) == ("verified", 22, 14, 8)


@pytest.mark.parametrize("rule", ["3sat", "partition", "lemma5.1"])
def test_samples_are_balanced_and_independent_of_the_workers(rule):
    alone, together = (kuc.sweep(rule, samples=20, seed=3, jobs=jobs) for jobs in (1, 2))
    assert (alone.status, alone.yes, alone.no) == ("verified", 10, 10)
    assert alone.to_json() == together.to_json()


def test_a_one_sided_sweep_says_so():
    assert "Only no-instances" in str(kuc.sweep("partition", max_items=1, jobs=1))


def test_a_sweep_cut_short_is_not_verified():
    assert (
        kuc.sweep("thm5.4", max_items=9, max_weight=50, time_limit=0.3, jobs=1).status == "unknown"
    )


def test_the_example_rules():
    good, wrong = (f"{ROOT / 'examples' / name}_rule.py:rule" for name in ("good", "wrong"))
    assert kuc.sweep(good, source="normal-subset-sum", jobs=1).status == "verified"
    result = kuc.sweep(wrong, source="normal-subset-sum", jobs=2)
    assert result.counterexample == kuc.SubsetSum([6, 10, 10, 11], 32)
    assert result.command.endswith("--weights 6,10,10,11 --target 32")


RULE_FILE = """import kuc
def build(source):
    return {}
rule = kuc.Rule(name="mine", source="subset-sum", target="partition", build=build)
"""


@pytest.mark.parametrize(
    ("content", "spec", "message"),
    [
        ("", "absent.py:rule", "absent.py: cannot read it"),
        ("def", "mine.py:rule", "mine.py, line 1: SyntaxError"),
        ("rules = 1", "mine.py:rule", "did you mean 'rules'"),
        ("rule = 1", "mine.py:rule", "must be a kuc.Rule"),
        ("import sys\nsys.exit(0)", "mine.py:rule", "mine.py, line 2"),
        (RULE_FILE.format("1 // 0"), "mine.py:rule", "weights 1 and target 0: mine.py, line 3"),
        (RULE_FILE.format("[1]"), "mine.py:rule", "mine.py, line 2: build returned list"),
    ],
)
def test_a_bad_rule_file_shows_the_users_line(cli, write, content, spec, message):
    write(content, "mine.py")
    outcome = cli(f"verify {spec} --sweep --jobs 2")
    assert outcome.code == 2
    assert message in outcome.err


def test_a_sweep_that_missed_sources_is_not_verified(monkeypatch):
    chunk = SourceSpace.chunk
    monkeypatch.setattr(SourceSpace, "chunk", lambda *arguments: list(chunk(*arguments))[1:])
    result = kuc.sweep("thm5.2", max_items=2, max_weight=2, jobs=1)
    assert result.status == "unknown"
    assert "17 of 22" in str(result)


def test_a_huge_space_is_not_counted_to_its_end():
    result = kuc.sweep("partition", max_items=10**8, max_weight=10**8, time_limit=0.1, jobs=1)
    assert result.status == "unknown"


def test_numpy_integers_are_counts_and_seeds():
    plain = {"samples": 4, "max_items": 3, "max_weight": 127, "seed": 1, "jobs": 1}
    wrapped = {key: np.int8(number) for key, number in plain.items()}
    assert kuc.sweep("partition", **wrapped).to_json() == kuc.sweep("partition", **plain).to_json()


def test_a_rule_that_tosses_a_coin_is_told_so():
    rule, calls = RULES["thm5.2"], count()

    def backward(*arguments):
        return () if next(calls) % 7 == 6 else rule.backward(*arguments)

    with pytest.raises(kuc.InputError, match="is not deterministic"):
        kuc.sweep(replace(rule, backward=backward), jobs=1)


def test_a_rule_file_imports_a_module_beside_it(write):
    write((ROOT / "examples" / "wrong_rule.py").read_text(), "parts.py")
    spec = f"{write('from parts import rule', 'mine.py')}:rule"
    result = kuc.sweep(spec, source="normal-subset-sum", jobs=2)
    assert result.counterexample == kuc.SubsetSum([6, 10, 10, 11], 32)
