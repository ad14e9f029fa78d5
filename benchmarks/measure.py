"""Time one piece of work in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import os
import resource
import signal
import sys
import time
from dataclasses import dataclass

_GRACE = 3  # seconds past its limit, after which a solver is killed


class RefusedError(Exception):
    """The solver does not accept the model."""


@dataclass(frozen=True)
class Run:
    """`outcome` is done, limit or refused. A time-out counts as its limit."""

    outcome: str
    seconds: float
    megabytes: float | None = None
    answer: object = None

    def __str__(self):
        if self.outcome == "refused":
            return "refused"
        took = f"> {self.seconds:g} s" if self.outcome == "limit" else duration(self.seconds)
        return took if self.megabytes is None else f"{took}, {rounded(self.megabytes)} MB"


def rounded(x, digits=2):
    """Repeats of a run differ by up to half, so more digits would be noise."""
    return f"{float(f'{x:.{digits}g}'):,.10g}"


def duration(seconds):
    return f"{rounded(1000 * seconds)} ms" if seconds < 0.995 else f"{rounded(seconds)} s"


def measure(prepare, limit):
    """`prepare()` is not timed. It returns the work: a function whose answer is None at a limit."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(prepare, limit, writer))
    child.start()
    writer.close()
    try:
        reader.recv()
        return reader.recv() if reader.poll(limit + _GRACE) else Run("limit", limit)
    finally:
        os.kill(child.pid, signal.SIGKILL)
        child.join()


def _work(prepare, limit, writer):
    work = prepare()
    writer.send("ready")
    started = time.perf_counter()
    try:
        answer = work()
    except RefusedError:
        writer.send(Run("refused", 0))
        return
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    if answer is None or seconds > limit:
        writer.send(Run("limit", limit, megabytes))
    else:
        writer.send(Run("done", seconds, megabytes, answer))


def require_agreement(what, runs, expected=None):
    answers = {run.answer for run in runs if run.outcome == "done"}
    if len(answers | {expected} - {None}) > 1:
        raise SystemExit(f"the answers on {what} disagree: {answers}, expected {expected}")


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def ratio(x):
    """To one digit, or two from 1 to 10, where one would hide a half."""
    return rounded(x, 2 if x < 10 else 1)
