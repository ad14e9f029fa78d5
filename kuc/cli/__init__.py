"""The `kuc` command. The library loads only inside commands, to keep `--help` quick."""

import os
import sys

from kuc_core.errors import InputError, InternalError, UndecidedError
from kuc_core.summary import printable


def main() -> None:
    """Run a command, and turn every way it can end into the documented exit code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        from kuc.cli.app import app

        app(prog_name="kuc")
    except KeyboardInterrupt:
        sys.exit(130)
    except InputError as error:
        _fail(f"error: {error}", 2)
    except (UndecidedError, MemoryError) as error:
        _fail(f"unknown: {str(error) or 'out of memory'}", 3)
    except Exception as error:
        if os.environ.get("KUC_DEBUG"):
            raise
        cause = (
            str(error) if isinstance(error, InternalError) else f"{type(error).__name__}: {error}"
        )
        _fail(f"internal error, so no verdict: {cause} (KUC_DEBUG=1 shows the traceback)", 4)


def _fail(message: str, code: int) -> None:
    sys.stderr.write(f"kuc: {printable(message)}\n")
    sys.exit(code)
