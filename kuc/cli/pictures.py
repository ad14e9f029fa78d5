"""Commands that write a picture or a page."""

import json
import shlex
import sys
from typing import Annotated

import kuc
from kuc.cli.options import ORDER_HELP, Alpha, File, Json, Limiting, Order, Reading, flag
from kuc.cli.output import Extras, finish, guard_outputs, search, write
from kuc.cli.warned import warning_keys
from kuc_core.summary import printable


def plot(
    file: File,
    output: Annotated[str, flag("A .png, .svg or .pdf file.", "-o", "--output", metavar="OUT")],
    reading: Reading,
    limits: Limiting,
    order: Annotated[
        list[str] | None, flag(ORDER_HELP + " Repeat to compare.", metavar="ORDER")
    ] = None,
    alpha: Alpha = None,
    as_json: Json = False,
) -> None:
    """Draw value and ratio against capacity, with a close-up of the worst capacity."""
    guard_outputs([file, *(order or ())], [output])
    instance = reading.load(file)
    search(kuc.plot, limits, instance, output, orders=order or [None], alpha=alpha)
    extras = Extras(instance)
    extras.add(f"Wrote {output}.", output=output)
    keys = extras.keys | warning_keys()
    write((json.dumps(keys) if as_json else "\n".join(map(printable, extras.lines))) + "\n")


def report(
    file: File,
    output: Annotated[str, flag("The HTML file.", "-o", "--output", metavar="OUT")],
    reading: Reading,
    limits: Limiting,
    order: Order = None,
    alpha: Alpha = None,
    as_json: Json = False,
) -> None:
    """Write one offline HTML page with the verdict, the picture and the evidence."""
    guard_outputs([file, order], [output])
    instance = reading.load(file)
    command = shlex.join(["kuc", *sys.argv[1:]])
    result = search(
        kuc.write_report, limits, instance, output, order=order, alpha=alpha, command=command
    )
    extras = Extras(instance)
    extras.add(f"Wrote {output}.", output=output)
    finish(result, as_json, extras)
