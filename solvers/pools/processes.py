"""Worker processes on this machine.

ProcessPoolExecutor relays each chunk through threads of the parent, which takes a sixth of a short
hunt, and before Python 3.14 it cannot be stopped in the middle of a chunk.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from typing import Any

from kuc_core.errors import InputError


@dataclass
class Pool:
    """All workers take chunks from one queue, and each answers through its own pipe."""

    chunks: Any
    workers: dict[Any, Any] = field(default_factory=dict)  # the end of a pipe -> its process
    early: dict[int, bytes] = field(default_factory=dict)

    def size(self) -> int:
        return len(self.workers)

    def submit(self, number: int, seconds: float) -> None:
        self.chunks.put((number, seconds))

    def result(self, number: int, timeout: float) -> bytes | None:
        ready: list[Any] = [] if number in self.early else wait(list(self.workers), timeout)
        try:
            self.early.update(pipe.recv() for pipe in ready)
        except (EOFError, OSError):
            raise InputError(
                "a worker process died, perhaps out of memory or in your own code; try --jobs 1"
            ) from None
        return self.early.pop(number, None)


@contextmanager
def started(work: Callable[[int, float], bytes], count: int) -> Iterator[Pool]:
    # Forking starts in milliseconds, and spares users' scripts a __main__ guard.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = Pool(context.SimpleQueue())
    try:
        for _ in range(count):
            reader, writer = context.Pipe(duplex=False)
            with writer:
                worker = context.Process(
                    target=_serve, args=(work, pool.chunks, writer, os.getpid())
                )
                worker.start()
                pool.workers[reader] = worker
        yield pool
    finally:
        for worker in pool.workers.values():
            worker.kill()
        for reader, worker in pool.workers.items():
            worker.join()
            reader.close()
        pool.chunks.close()


def _serve(work: Callable[[int, float], bytes], chunks: Any, answers: Any, parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # collecting inherited objects would copy every page that they are on
    threading.Thread(target=watch, daemon=True).start()
    while True:
        number, seconds = chunks.get()
        answers.send((number, work(number, seconds)))
