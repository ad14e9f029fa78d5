"""Limits and progress. Nothing here can make a certificate valid."""

from collections.abc import Callable
from contextvars import ContextVar

WATCHER: ContextVar[Callable[[int, str], None]] = ContextVar("watcher")


def tick(size: int = 0, progress: str = "") -> None:
    """Let the watcher raise at a limit, before about `size` more bytes are used."""
    if watcher := WATCHER.get(None):
        watcher(size, progress)
