"""Find Lean, and run its programs within kuc's limits."""

import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from kuc_core.errors import UnsupportedError
from solvers.runtime.limits import Budget

VERSION = "4.33.0"  # as in formal/lean-toolchain
HOW_TO_GET = (
    f"install elan, which then fetches the version that lean-toolchain pins ({VERSION}), or run "
    f"`micromamba create -n lean -c conda-forge lean4={VERSION}` and activate that environment"
)
_POLL = 0.1  # seconds


def lake() -> str:
    """Lean's build tool."""
    if (path := shutil.which("lake")) is None:
        raise UnsupportedError(f"this needs Lean 4, and `lake` is not on the PATH: {HOW_TO_GET}")
    return path


def run(
    command: Sequence[str], folder: Path, budget: Budget, doing: str, given: bytes = b""
) -> subprocess.CompletedProcess[str]:
    """Run a program on `given`. At a limit or Ctrl-C it is ended, with all that it has started."""
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe)
    except OSError as error:
        raise UnsupportedError(f"cannot run {command[0]}: {error.strerror}") from None
    with process:
        try:
            out, err = _answer(process, budget, doing, given)
        finally:
            for member in _family(process):
                with suppress(psutil.Error):
                    member.kill()
    texts = (stream.decode("utf-8", "replace") for stream in (out, err))
    return subprocess.CompletedProcess(command, process.returncode, *texts)


def _answer(
    process: subprocess.Popen[bytes], budget: Budget, doing: str, given: bytes
) -> tuple[bytes, bytes]:
    # A thread talks to it: after a timeout, `communicate` would not send the rest of a long input.
    pool = ThreadPoolExecutor(1)
    talk = pool.submit(process.communicate, given)
    pool.shutdown(wait=False)
    while True:
        with suppress(TimeoutError):
            return talk.result(_POLL)
        budget.reserve(max(map(_own_memory, _family(process)), default=0))
        budget.report(lambda: doing)


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    if process.returncode is not None:
        return []
    try:
        parent = psutil.Process(process.pid)
        return [parent, *parent.children(recursive=True)]
    except psutil.Error:
        return []


def _own_memory(member: psutil.Process) -> int:
    """Less the files that it maps, such as Lean's library, where the system tells them apart."""
    try:
        memory = member.memory_info()
    except psutil.Error:
        return 0
    return int(memory.rss - getattr(memory, "shared", 0))
