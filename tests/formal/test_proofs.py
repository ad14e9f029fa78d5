"""Lean's word is passed on only for real proofs, and its absence is explained."""

import tomllib

import psutil
import pytest

import kuc
from kuc.claims.run import CLAIMS, IN_LEAN
from kuc.formal import lean, package
from kuc.formal.proofs import check_proofs
from kuc_core.errors import InternalError
from solvers.runtime.limits import Budget, LimitError
from tests.conftest import ROOT
from tests.lean import needs_lean
from tests.processes import wait_until

STATED = "namespace Kuc\ndef Small : Prop := 2 < 3\nend Kuc\n"
QUIET = "set_option warningAsError false\n"


def plant(monkeypatch, proof):
    files = {name: text for name, text in package.sources().items() if "/" not in name}
    files["Kuc/Statements.lean"] = STATED.encode()
    files["Kuc/Paper/Proof.lean"] = f"import Kuc.Statements\nopen Kuc\n{proof}\n".encode()
    monkeypatch.setattr(package, "sources", lambda: files)


@needs_lean
def test_a_real_proof_passes(monkeypatch, cache):
    plant(monkeypatch, "theorem small : Small := Nat.le_refl 3")
    assert check_proofs(Budget()) == ("Small",)


@needs_lean
@pytest.mark.parametrize(
    ("proof", "complaints"),
    [
        ("theorem small : Small := sorry", ["sorry"]),
        ("theorem small (h : False) : Small := h.elim", ["no proof of Small"]),
        (
            f"{QUIET}theorem small : Small := sorry\n"
            "axiom unused : False\n"
            "theorem quick : 2 < 3 := by native_decide\n"
            "def other := 2\n@[implemented_by other] def one := 1",
            [
                "small rests on the axiom sorryAx",
                "the axiom unused",
                "quick rests on the axiom",
                "one runs as unchecked code",
            ],
        ),
    ],
)
def test_anything_less_is_refused(monkeypatch, cache, proof, complaints):
    plant(monkeypatch, proof)
    with pytest.raises(InternalError) as refusal:
        check_proofs(Budget())
    assert [text for text in complaints if text not in str(refusal.value)] == []


@needs_lean
def test_claims_are_checked(cli):
    answer = cli("claims 4.3 6 --formal --json").json
    assert [claim["formal"] for claim in answer["claims"]] == ["checked", "none"]
    assert {*IN_LEAN.values(), "Rule3Sat", "ChainFrom3Sat"} < set(answer["formal_statements"])


def test_without_the_flag_nothing_is_called_checked(cli):
    assert IN_LEAN.keys() < CLAIMS.keys()
    assert cli("claims 4.3 --json").json["claims"][0]["formal"] == "not checked here"
    assert "was not checked here" in cli("claims 4.3").out


def test_without_lean_the_message_says_how_to_get_it(cli, monkeypatch, cache):
    monkeypatch.setenv("PATH", "")
    outcome = cli("claims 4.3 --formal")
    assert (outcome.code, outcome.out) == (2, "")
    assert all(word in outcome.err for word in ("elan", "lean-toolchain", "conda-forge", "lean4"))
    assert not cache.exists()


def test_another_version_of_lean_is_named(cli, false_lake):
    false_lake('echo "Lake version 5.0.0 (Lean version 4.9.0)"; [ "$1" = --version ]')
    outcome = cli("claims 4.3 --formal")
    assert outcome.code == 2
    assert f"needs Lean {lean.VERSION}" in outcome.err
    assert "4.9.0" in outcome.err


def test_a_limit_is_unknown_and_not_checked(false_lake):
    false_lake("sleep 600")
    result = kuc.run_claims(["4.3"], formal=True, time_limit=0.3)
    assert (result.status, result.claims[0].formal) == ("unknown", "not checked here")


@pytest.mark.parametrize("ending", [LimitError, KeyboardInterrupt])
def test_nothing_outlives_a_limit_or_ctrl_c(false_lake, tmp_path, ending):
    false_lake(f"sleep 600 & echo $! > {tmp_path}/new; mv {tmp_path}/new {tmp_path}/pid; wait")

    def interrupt(_):
        if (tmp_path / "pid").exists():
            raise ending

    with pytest.raises(ending):
        check_proofs(Budget(progress=interrupt))
    pid = int((tmp_path / "pid").read_text())

    def is_gone():
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(is_gone)


def test_a_cache_that_cannot_be_made_is_an_error_with_its_place(cli, false_lake, cache):
    false_lake("true")
    cache.write_text("a file")
    outcome = cli("claims 4.3 --formal")
    assert outcome.code == 2
    assert str(cache) in outcome.err


def test_one_version_of_lean_is_pinned_and_the_wheel_carries_every_source():
    files = package.sources()
    assert files["lean-toolchain"].decode().strip() == f"leanprover/lean4:v{lean.VERSION}"
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    carried = settings["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    tops = {name.partition("/")[0] for name in files}
    assert carried == {f"formal/{top}": f"kuc_formal/{top}" for top in tops}
