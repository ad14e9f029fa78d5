"""The parent's end of `server.py`."""

import atexit
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

import psutil

from kuc_core.errors import InternalError, UnsupportedError
from solvers.runtime.limits import LimitError
from solvers.sat import server

# Starting Python costs more than a small formula does, so finished servers wait here, under the
# number of the process that owns them: a forked worker must not talk to its parent's.
_idle: dict[int, list["Server"]] = {}
_MOST_IDLE_BYTES = 2**27


class Server:
    """One solver process. With `with_proof`, `proof` collects its binary DRAT proof.

    The proof comes through a socket, since PySAT reports no error if a scratch file is cut short.
    """

    def __init__(self, with_proof: bool) -> None:
        if with_proof and os.name != "posix":
            raise UnsupportedError("DRAT proofs need Linux or macOS")
        self.proof = bytearray()
        self.is_busy = self._proof_is_cut = False
        self._reader: threading.Thread | None = None
        ours, theirs = socket.socketpair() if with_proof else (None, None)
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", server.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()] if theirs else [],
            start_new_session=True,  # Ctrl-C is the parent's to answer
        )
        self._watched = psutil.Process(self._process.pid)
        assert self._process.stdin is not None
        pickle.dump(sys.path, self._process.stdin)
        if ours and theirs:
            with theirs:
                self._reader = threading.Thread(target=self._collect, args=(ours,), daemon=True)
                self._reader.start()
                self.ask("new")
                self.ask("trace", theirs.fileno())
        else:
            self.ask("new")

    def _collect(self, channel: socket.socket) -> None:
        with channel:
            try:
                while block := channel.recv(2**16):
                    self.proof += block
            except (MemoryError, OSError):
                self._proof_is_cut = True

    def ask(self, *request: object) -> Any:
        pipes = self._process
        assert pipes.stdin is not None and pipes.stdout is not None
        self.is_busy = True
        try:
            pickle.dump(request, pipes.stdin)
            pipes.stdin.flush()
            answer = pickle.load(pipes.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise _cause_of_death(pipes.wait()) from None
        self.is_busy = False
        return answer

    @property
    def resident(self) -> int:
        with suppress(psutil.Error):
            return int(self._watched.memory_info().rss)
        return 0

    def whole_proof(self) -> bytearray:
        """All that the solver has derived. This ends the process."""
        self.ask("flush")
        self.close()
        if self._proof_is_cut:
            raise MemoryError
        return self.proof

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._process.__exit__(None, None, None)
        if self._reader is not None:
            self._reader.join()

    def release(self) -> None:
        if self.is_busy or self._reader is not None or self.resident > _MOST_IDLE_BYTES:
            self.close()
        else:
            _idle.setdefault(os.getpid(), []).append(self)


def acquire(with_proof: bool) -> Server:
    """A server with an empty solver."""
    if not with_proof:
        # No server is idle, or the one that was has been killed meanwhile.
        with suppress(KeyError, IndexError, LimitError, InternalError):
            idle = _idle[os.getpid()].pop()
            idle.ask("new")
            return idle
    return Server(with_proof)


def _cause_of_death(code: int) -> Exception:
    """A failed allocation aborts, and the kernel kills a process that takes too much."""
    if code in (server.OUT_OF_MEMORY, -signal.SIGABRT, -getattr(signal, "SIGKILL", 9)):
        return LimitError("machine's memory limit")
    return InternalError(f"the SAT solver's process ended with code {code}")


@atexit.register
def _close_idle() -> None:
    for idle in _idle.pop(os.getpid(), []):
        idle.close()
