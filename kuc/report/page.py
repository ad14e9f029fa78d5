"""One HTML file that needs no network and runs no script."""

import base64
import html
import json
import shlex
from collections.abc import Sequence
from typing import Any, Unpack

from kuc import __version__
from kuc.report.canvas import import_matplotlib, rendered
from kuc.report.figure import draw
from kuc.words import OrderLike, resolve_order
from kuc_core.errors import UndecidedError
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.instance import Instance
from kuc_core.numbers import both, read_alpha, show
from kuc_core.packing import Packing, Witness
from kuc_core.scenario import EVERY_CAPACITY
from kuc_core.summary import Summary, Table, counted, markup, name_listing
from solvers.best import best
from solvers.best.result import BestResult
from solvers.check import check
from solvers.check.result import CheckResult
from solvers.runtime.limits import Budget, Limits

_SECONDS_FOR_BEST = 10
_MOST_ROWS = 200
_STYLE = """
body{font:16px/1.5 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem;
 color:#1a1a1a;background:#fff;overflow-wrap:anywhere}
h1{font-size:1.35rem;padding:.7rem 1rem;border-left:.4rem solid #0072B2;background:#f3f6f9}
h1.violated{border-color:#D55E00}h1.robust{border-color:#009E73}h1.unknown{border-color:#999}
h2{font-size:1.1rem;margin-top:2rem}img{max-width:100%}
table{border-collapse:collapse;width:100%}
td,th{padding:.2rem .6rem;border-bottom:1px solid #ddd;min-width:4rem}
.pair{display:grid;grid-template-columns:repeat(auto-fit,minmax(17rem,1fr));gap:2rem}
pre{background:#f3f6f9;padding:.7rem;white-space:pre-wrap}footer{color:#555;margin-top:2rem;font-size:.9rem}
"""


def write_report(
    instance: Instance,
    path: PathLike,
    *,
    order: OrderLike = None,
    alpha: object = None,
    command: str | None = None,
    **limits: Unpack[Limits],
) -> CheckResult:
    """Write the report on one order, and return the verdict that heads it.

    `command` is shown as the way to reproduce it; the default uses the instance file in the page.
    """
    require_writable(path)
    import_matplotlib()
    budget, (positions, label) = Budget(**limits), resolve_order(instance, order)
    bar = instance.exact_alpha if alpha is None else read_alpha(alpha)

    def share() -> Budget:
        return budget.part(budget.seconds_left / 3)

    verdict = factor = check(instance, positions, bar, EVERY_CAPACITY, share(), label=label)
    if bar is not None:
        factor = check(instance, positions, None, EVERY_CAPACITY, share(), label=label)
    try:
        picture = base64.b64encode(rendered(draw([factor], bar, budget), "png")).decode()
        figure = (
            f'<img alt="Value and ratio against capacity" src="data:image/png;base64,{picture}">'
        )
    except UndecidedError as error:
        figure = f"<p>No picture: {markup(str(error))}.</p>"
    rival = best(instance, "universal", None, EVERY_CAPACITY, budget.part(_SECONDS_FOR_BEST))
    stated = Instance(
        instance.exact_sizes, instance.exact_values, instance.names, order=positions, alpha=bar
    )
    sections = [
        f'<h1 class="{verdict.status}">{markup(verdict.summary().headline)}</h1>',
        f"<p>{counted(len(instance), 'item')}, tried in the order "
        f"{markup(name_listing(instance.named(positions)))}.</p>",
        *(f"<p><strong>Warning:</strong> {markup(text)}.</p>" for text in instance.warnings),
        figure,
        _packings(instance, verdict.witness or factor.witness, verdict.status == "violated"),
        _comparison(factor, rival, budget),
        _reproduction(stated, command),
    ]
    write_atomically(path, _page(verdict, sections))
    return verdict


def _page(verdict: CheckResult, sections: Sequence[str]) -> str:
    layout = (
        f" Input read as: {markup(verdict.instance.layout)}." if verdict.instance.layout else ""
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        '<meta name="generator" content="kuc-report version 1">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
        f"<title>kuc report: {verdict.status}</title><style>{_STYLE}</style></head><body>\n"
        + "\n".join(sections)
        + f"\n<footer>kuc {__version__}, {verdict.engine} engine.{layout}</footer></body></html>\n"
    )


def _packings(instance: Instance, witness: Witness | None, is_violation: bool) -> str:
    if witness is None or witness.ratio == 1:
        return ""

    def side(title: str, packing: Packing) -> str:
        items = packing.items[:_MOST_ROWS]
        rows = [
            (instance.names[i], both(instance.exact_sizes[i]), both(instance.exact_values[i]))
            for i in items
        ]
        more = [f"… and {len(packing.items) - len(items):,} more"] * (
            len(items) < len(packing.items)
        )
        totals = f"{title}: value {both(packing.value)}, size {both(packing.size)}"
        return Summary(totals, [Table(("item", "size", "value"), rows), *more]).html()

    which = "A violated" if is_violation else "The worst"
    return (
        f"<h2>{which} capacity: {both(witness.capacity)}, with ratio {both(witness.ratio)}</h2>"
        f'<div class="pair">{side("The order packs", witness.policy)}'
        f"{side('A better packing', witness.optimum)}</div>"
    )


def _comparison(own: CheckResult, rival: BestResult, budget: Budget) -> str:
    def factor(result: CheckResult | BestResult) -> str:
        if result.factor is not None:
            return both(result.factor)
        return (
            f"between {both(result.lower)} and {both(result.upper)} (stopped at the {result.limit})"
        )

    instance, checked = own.instance, [own]
    for keyword in ("universal", *["universal-ud"] * instance.has_unit_density):
        order, label = resolve_order(instance, keyword)
        if label != own.policy_label:
            share = budget.part(_SECONDS_FOR_BEST)
            checked.append(check(instance, order, None, EVERY_CAPACITY, share, label=label))
    entries: list[tuple[str, str, Any]] = [(c.policy_label, factor(c), c.policy) for c in checked]
    entries.append(("the best order", factor(rival), rival.order or ()))
    rows = [
        (label, text, name_listing(instance.named(order), 15)) for label, text, order in entries
    ]
    return "<h2>Compared with other orders</h2>" + Table(("", "factor", "order"), rows).html()


def _reproduction(stated: Instance, command: str | None) -> str:
    data = base64.b64encode(json.dumps(stated.to_json()).encode()).decode()
    link = (
        f'<a download="instance.json" href="data:application/json;base64,{data}">instance.json</a>'
    )
    alpha = [] if stated.exact_alpha is None else ["--alpha", show(stated.exact_alpha)]
    own = "" if command is None else f"<p>This page was made with</p><pre>{markup(command)}</pre>"
    again = html.escape(shlex.join(["kuc", "check", "instance.json", *alpha]))
    recheck = f"<p>To recheck the verdict, save {link} and run</p><pre>{again}</pre>"
    return f"<h2>Reproduce</h2>{own}{recheck}"
