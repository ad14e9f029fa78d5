"""A small command loads only what it uses."""

import json
import subprocess
import sys

import pytest

import kuc
from tests.conftest import ROOT

HEAVY = {"sympy", "networkx", "numba", "highspy", "matplotlib", "z3", "pysat", "openpyxl"}
LISTING = (
    "import atexit, json, sys; from kuc.cli import main\n"
    "atexit.register(lambda: print(json.dumps(list(sys.modules)), file=sys.stderr)); main()"
)


@pytest.mark.parametrize(
    ("line", "unused"),
    [
        ("--help", {"numpy", "solvers"}),
        ("check examples/cargo.csv --json", {"solvers.best", "reductions"}),
        ("pack examples/cargo.csv --capacity 23", {"solvers.best", "reductions"}),
        ("order examples/cargo.csv", {"solvers", "reductions"}),
        ("verify thm5.2 --weights 6,6,6 --target 16", {"multiprocessing"}),
        ("verify thm5.3 --weights 2,4,6 --target 10", {"multiprocessing"}),
        ("audit tests/data/version2/best-factor.certificate.json", {"numpy", "reductions"}),
    ],
)
def test_what_is_not_loaded(line, unused):
    command = [sys.executable, "-c", LISTING, *line.split()]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    loaded = set(json.loads(run.stderr.splitlines()[-1]))
    assert "kuc.cli.app" in loaded and not loaded & (HEAVY | unused)


def test_the_library_still_gives_sympy_numbers_after_a_command(cli):
    assert cli("check examples/cargo.csv --json").json["factor"] == "10/3"
    result = kuc.robustness(kuc.load("examples/cargo.csv"))
    assert result.factor.is_Rational and result.witness.policy.value.is_Integer


def test_an_export_seeks_no_drat_proof_that_is_out_of_reach(cli, folder):
    cli("family uncorrelated --n 30 -o items.json")
    cli("check items.json --order universal --certificate proof.json")
    found = cli("audit proof.json --export out --json").json
    assert "only with a --time-limit" in found["drat_missing"]
    assert (folder / "out" / "checker" / "claims.py").exists()
