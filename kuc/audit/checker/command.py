"""The checker's command line."""

import argparse
import math
import sys
import time
from pathlib import Path

from .claims import check
from .reading import InvalidError, NoCertificateError, parse
from .work import WATCHER

_REPORT_EVERY = 5  # seconds


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="checker",
        description="Check a certificate of kuc.",
        epilog="Exit codes: 0 valid, 1 invalid, 2 no such certificate, 3 limit, 130 Ctrl-C.",
    )
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--time-limit", type=float, default=math.inf, metavar="SECONDS")
    parser.add_argument("--memory-limit", type=int, metavar="MB", help="on Linux")
    options = parser.parse_args()
    if not options.time_limit > 0:  # also NaN, which no clock would ever pass
        parser.error("--time-limit must be positive")
    if options.memory_limit is not None:
        if options.memory_limit <= 0:
            parser.error("--memory-limit must be positive")
        try:
            import resource

            resource.setrlimit(resource.RLIMIT_AS, (options.memory_limit << 20,) * 2)
        except (ImportError, ValueError, OverflowError, OSError) as error:
            parser.error(f"--memory-limit cannot be set: {error}")  # exit code 1 would say invalid
    started = reported = time.monotonic()

    def watch(size: int, progress: str) -> None:
        nonlocal reported
        if time.monotonic() > started + options.time_limit:
            raise TimeoutError
        if progress and time.monotonic() > reported + _REPORT_EVERY:
            reported = time.monotonic()
            sys.stderr.write(f"checker: {progress}\n")

    WATCHER.set(watch)
    try:
        lines = check(parse(options.certificate.read_text(encoding="utf-8-sig")))
    except InvalidError as error:
        return _say([f"INVALID: {error}."], 1)
    except (TimeoutError, MemoryError):
        return _say(["UNKNOWN: the check stopped at a limit."], 3)
    except (NoCertificateError, OSError, UnicodeError) as error:
        return _say([f"{options.certificate}: {error}"], 2)
    except KeyboardInterrupt:
        return 130
    return _say([f"VALID: {lines[0]}.", *(f"  {line}" for line in lines[1:])], 0)


def _say(lines: list[str], code: int) -> int:
    """In plain ASCII, so that a name in the file cannot drive the terminal."""
    for line in lines:
        text = line.replace("α", "alpha").replace("…", "...").encode("unicode_escape").decode()
        (sys.stderr if code == 2 else sys.stdout).write(text + "\n")
    return code
