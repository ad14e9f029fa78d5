"""A user's own Python, named as `path.py:name`."""

import hashlib
import sys
import traceback
import types
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from kuc_core.errors import InputError, located, quoted, suggestion
from kuc_core.files.disk import decode, read_bytes


@dataclass(frozen=True)
class UserCode:
    """The file's text travels with its name, so that workers on other machines need no copy."""

    path: str
    name: str
    text: str

    def __str__(self) -> str:
        return f"{self.path}:{self.name}"

    def load(self) -> Any:
        names = _run(self.path, self.text)
        if self.name not in names:
            hint = suggestion(self.name, names)
            raise InputError(f"{self.path} defines no {quoted(self.name)}{hint}")
        return names[self.name]


def names_user_code(spec: str) -> bool:
    return ".py:" in spec or spec.endswith(".py")


def read_user_code(spec: str) -> UserCode:
    path, _, name = spec.rpartition(":")
    if not path.endswith(".py") or not name.isidentifier():
        raise InputError(f"{quoted(spec)}: write path.py:name, with a name that the file defines")
    with located(path):
        return UserCode(path, name, decode(read_bytes(path))[0])


@lru_cache(maxsize=16)
def _run(path: str, text: str) -> dict[str, Any]:
    module = types.ModuleType("kuc_user_" + hashlib.sha256(text.encode()).hexdigest()[:12])
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(text, path, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: SyntaxError: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(blame(error, path)) from None
    return vars(module)


def blame(error: BaseException, culprit: Any) -> str:
    """The error with the user's own line. `culprit` is their function, or its file."""
    path = culprit if isinstance(culprit, str) else defining_line(culprit)[0]
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((f for f in reversed(frames) if f.filename == path), frames[-1])
    code = f" ({frame.line})" if frame.line else ""
    return f"{frame.filename}, line {frame.lineno}{code}: {type(error).__name__}: {error}"


def defining_line(function: Any) -> tuple[str, int]:
    code = getattr(function, "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else (repr(function), 0)
