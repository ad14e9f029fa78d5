"""The workers of a Dask cluster. Dask itself reruns the chunks of a worker that is lost."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from kuc_core.errors import InputError, import_extra, quoted

_CONNECT_SECONDS = 4


@dataclass
class Pool:
    client: Any
    work: Callable[[int, float], bytes]
    futures: dict[int, Any] = field(default_factory=dict)

    def size(self) -> int:
        return sum(self.client.nthreads().values()) or 1

    def submit(self, number: int, seconds: float) -> None:
        self.futures[number] = self.client.submit(self.work, number, seconds, pure=False)

    def result(self, number: int, timeout: float) -> bytes | None:
        try:
            answer = bytes(self.futures[number].result(timeout=timeout))
        except TimeoutError:
            return None
        del self.futures[number]
        return answer


@contextmanager
def connected(work: Callable[[int, float], bytes], address: str) -> Iterator[Pool]:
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
            yield Pool(client, work)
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
