"""kuc's limits and progress, for the checker, which knows nothing of kuc."""

from collections.abc import Iterator
from contextlib import contextmanager

from kuc.audit.checker.work import WATCHER
from solvers.runtime.limits import Budget


@contextmanager
def watched_by(budget: Budget) -> Iterator[None]:
    def watch(size: int, progress: str) -> None:
        budget.reserve(size)
        if progress:
            budget.report(lambda: f"checking the proof: {progress}")

    token = WATCHER.set(watch)
    try:
        yield
    finally:
        WATCHER.reset(token)
