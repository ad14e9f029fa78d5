"""The warnings about the files that one command reads, for standard error and for its JSON."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from kuc_core.summary import printable

_heard: dict[str, list[str]] = {}  # has its key once a file has been read


@contextmanager
def hearing_warnings() -> Iterator[None]:
    from kuc_core.tables.unused import listening

    _heard.clear()
    with listening(_hear):
        yield


def _hear(messages: Sequence[str]) -> None:
    heard = _heard.setdefault("warnings", [])
    for message in messages:
        if message not in heard:  # an order file may be read twice
            heard.append(message)
            sys.stderr.write(f"kuc: warning: {printable(message)}\n")


def warning_keys() -> dict[str, list[str]]:
    """What a command's JSON gains: "warnings", if it has read a file."""
    return dict(_heard)
