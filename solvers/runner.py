"""Run numbered chunks of work here, on all cores, or on a Dask cluster.

Results come back in the order of their numbers, and only a few chunks are under way at a time. So
the outcome does not depend on the workers, and memory does not grow with the amount of work.
"""

import os
import sys
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Protocol, TypeVar

import cloudpickle

from kuc_core.errors import InputError, require_count
from solvers.limits import Budget
from solvers.pools import cluster, processes

Outcome = TypeVar("Outcome")

_POLL = 0.1  # seconds between looks at the limits
_AHEAD = 4  # chunks under way per worker


class _Pool(Protocol):
    def size(self) -> int: ...
    def submit(self, number: int, seconds: float) -> None: ...
    def result(self, number: int, timeout: float) -> bytes | None: ...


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
        work = partial(_run, cloudpickle.dumps(task), budget.memory_limit)
    except Exception as error:  # pickling runs the user's objects' own code
        raise InputError(f"cannot send this to other processes ({error}); use --jobs 1") from None
    pool: _Pool
    with (
        cluster.connected(work, workers.scheduler)
        if workers.scheduler
        else processes.started(work, min(workers.count, end - first))
    ) as pool:
        submitted = first
        for number in range(first, end):
            ahead = min(number + _AHEAD * pool.size(), end)
            while submitted < ahead:
                pool.submit(submitted, budget.seconds_left)
                submitted += 1
            budget.check()
            while (answer := pool.result(number, _POLL)) is None:
                budget.check()
            failed, outcome = cloudpickle.loads(answer)
            if failed:
                raise outcome
            yield outcome


@lru_cache(maxsize=1)
def _task(sent: bytes) -> Any:
    """Unpacked once for all chunks, since a conjecture compiles itself on first use."""
    return cloudpickle.loads(sent)


def _run(sent: bytes, memory_limit: float | None, number: int, seconds: float) -> bytes:
    try:
        outcome = (False, _task(sent)(number, Budget(max(seconds, 1e-9), memory_limit)))
    except Exception as error:  # raised in its turn, as if the chunk had run in the parent
        outcome = (True, error)
    return bytes(cloudpickle.dumps(outcome))
