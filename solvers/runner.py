"""Run numbered chunks of work here, on all cores, or on a Dask cluster.

Results come back in the order of their numbers, and only a few chunks are under way at a time. So
the outcome does not depend on the workers, and memory does not grow with the amount of work.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeVar

import cloudpickle

from kuc_core.errors import InputError, import_extra, quoted, require_count
from solvers.limits import Budget, LimitError

Outcome = TypeVar("Outcome")

_POLL = 0.1  # seconds between looks at the limits
_CONNECT_SECONDS = 4
_AHEAD = 4  # chunks under way per worker


@dataclass(frozen=True)
class Workers:
    """`jobs` processes here (default: all cores), or the workers of the Dask `scheduler`."""

    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None:
            require_count("jobs", self.jobs)
            if self.scheduler is not None:
                raise InputError("give --jobs or --scheduler, not both")

    @property
    def count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        return self.jobs or cores or 1


def run_chunks(
    task: Callable[[int, Budget], Outcome], first: int, end: int, workers: Workers, budget: Budget
) -> Generator[Outcome, None, None]:
    """task(k, budget) for k from `first` up to `end`. Close the generator to stop the workers."""
    if workers.scheduler is None and (workers.count == 1 or end - first <= 1):
        for number in range(first, end):
            budget.check()
            yield task(number, budget)
        return
    try:
        sent = cloudpickle.dumps(task)
    except Exception as error:  # pickling runs the user's objects' own code
        raise InputError(f"cannot send this to other processes ({error}); use --jobs 1") from None
    pool = (
        _cluster(workers.scheduler)
        if workers.scheduler
        else _processes(min(workers.count, end - first))
    )
    with pool as (submit, capacity):
        numbers = iter(range(first, end))
        pending: deque[Any] = deque()
        while True:
            for number in islice(numbers, max(_AHEAD * capacity() - len(pending), 0)):
                pending.append(submit(_run, sent, number, budget.seconds_left, budget.memory_limit))
            if not pending:
                return
            failed, outcome = cloudpickle.loads(_result(pending.popleft(), budget))
            if failed:
                raise outcome
            yield outcome


@lru_cache(maxsize=1)
def _task(sent: bytes) -> Any:
    """Unpacked once for all chunks, since a conjecture compiles itself on first use."""
    return cloudpickle.loads(sent)


def _run(sent: bytes, number: int, seconds: float, memory_limit: float | None) -> bytes:
    try:
        outcome = (False, _task(sent)(number, Budget(max(seconds, 1e-9), memory_limit)))
    except (InputError, LimitError) as error:  # expected, so not for a worker's log
        outcome = (True, error)
    return bytes(cloudpickle.dumps(outcome))


def _result(future: Any, budget: Budget) -> bytes:
    while True:
        budget.check()
        try:
            return bytes(future.result(timeout=_POLL))
        except TimeoutError:
            continue


@contextmanager
def _processes(count: int) -> Iterator[tuple[Callable[..., Any], Callable[[], int]]]:
    # Forking starts in milliseconds, and spares users' scripts a __main__ guard.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, context, _become_worker, (os.getpid(),))
    try:
        yield pool.submit, lambda: count
    except BrokenExecutor:
        raise InputError(
            "a worker process died, perhaps out of memory or in your own code; try --jobs 1"
        ) from None
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        pool.shutdown()


def _become_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.freeze()  # collecting inherited objects would copy every page that they are on
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Callable[..., Any], Callable[[], int]]]:
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        cause = "no answer" if isinstance(error, OSError) else str(error)
        raise InputError(f"--scheduler: cannot reach {quoted(address)}: {cause}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=3 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"--scheduler: {quoted(address)} has no workers") from None
        try:
            yield partial(client.submit, pure=False), lambda: sum(client.nthreads().values()) or 1
        except (
            OSError,
            distributed.KilledWorker,
            distributed.CancelledError,
            ImportError,
        ) as error:
            raise InputError(
                f"--scheduler: the cluster at {quoted(address)} failed ({type(error).__name__}: "
                f"{error}). It must stay up, and have the same kuc installed"
            ) from None
