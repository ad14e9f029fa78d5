"""Tests that need Lean skip without it, unless `--lean` says that it must be there."""

import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from kuc.formal import checker
from solvers.runtime.limits import Budget

needs_lean = pytest.mark.usefixtures("lean_is_there")


@cache
def lean_checker():
    return checker.program(Budget())[0]


def lean_lines(texts):
    """The proved checker's line for each of these certificates, from one process."""
    with TemporaryDirectory() as folder:
        names = [str(k) for k in range(len(texts))]
        for name, text in zip(names, texts):
            Path(folder, name).write_bytes(text if isinstance(text, bytes) else text.encode())
        done = subprocess.run(
            [lean_checker(), *names], cwd=folder, capture_output=True, timeout=300
        )
    lines = done.stdout.decode().splitlines()
    assert (len(lines), done.stderr) == (len(texts), b"")
    return lines
