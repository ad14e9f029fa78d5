"""Let `help()` show the keywords that a function only passes on."""

import inspect
from collections.abc import Callable, Collection
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def passes_keywords(
    receiver: Callable[..., object], note: str = "", *, without: Collection[str] = ()
) -> Callable[[_Function], _Function]:
    """Show `receiver`'s optional parameters in place of `**keywords`, and `note` in the docstring.

    The function is not wrapped, so calls and their errors stay the same.
    """

    def describe(function: _Function) -> _Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        passed = [
            p.replace(kind=p.KEYWORD_ONLY)
            for p in inspect.signature(receiver).parameters.values()
            if p.default is not p.empty and p.name not in (*signature.parameters, *without)
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + passed)
        if note and function.__doc__:  # there is none under python -OO
            prose, prompt, examples = inspect.cleandoc(function.__doc__).partition("\n\n>>>")
            function.__doc__ = f"{prose}\n\n{inspect.cleandoc(note)}{prompt}{examples}"
        return function

    return describe
