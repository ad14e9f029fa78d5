"""The real command, in a process of its own."""

import multiprocessing
import shlex
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

_KUC = """import multiprocessing, runpy, kuc.cli.output
multiprocessing.set_start_method("{}")
kuc.cli.output._LOG_EVERY = float("{}")
runpy.run_module("kuc", run_name="__main__")
"""


@contextmanager
def started(line, module="kuc", *, progress=False, **options):
    """kuc starts its workers as this process does, and shows all of its `progress` or none."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    script = _KUC.format(multiprocessing.get_start_method(), "-1" if progress else "inf")
    program = ["-c", script] if module == "kuc" else ["-m", module]
    command = [sys.executable, *program, *shlex.split(line)]
    with subprocess.Popen(command, **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
