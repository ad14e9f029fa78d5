"""Value and ratio against capacity: the whole range on the left, the worst capacity on the right."""

import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from kuc.report.axis import Axis, short
from kuc_core.errors import InputError, UndecidedError, import_extra
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.instance import Instance
from kuc_core.numbers import INF, computed, decimal, ratio, read_alpha
from kuc_core.orders import OrderLike, resolve_order
from kuc_core.scaling import scale, whole_numbers
from kuc_core.scenario import EVERY_CAPACITY
from kuc_core.summary import printable
from kuc_core.surd import Exact
from solvers import curves
from solvers.check import check
from solvers.curves import Curves
from solvers.limits import Budget, Limits, Stop
from solvers.results.check import CheckResult

_COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#999999",
)  # safe for colour-blindness
_ALARM = "#D55E00"
_FORMATS = ("png", "svg", "pdf")
_COLUMNS = 1500  # more steps than this are thinned to each column's extremes


@dataclass(frozen=True)
class _Scene:
    results: Sequence[CheckResult]
    alpha: Exact | None
    size_unit: Exact
    value_unit: Exact

    @property
    def worst(self) -> Any:
        witness = self.results[0].witness
        return None if witness is None or witness.ratio == 1 else witness


def plot(
    instance: Instance,
    path: PathLike | None = None,
    *,
    orders: Sequence[OrderLike] = (None,),
    alpha: object = None,
    **limits: Unpack[Limits],
) -> Any:
    """Draw the orders against the optimum, save to a .png, .svg or .pdf `path`, and return the figure.

    Violations of alpha (default: the instance's) and the close-up refer to the first order.
    """
    suffix = "png" if path is None else Path(path).suffix.lower()[1:]
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    if isinstance(orders, str) or not 1 <= len(orders) <= len(_COLOURS):
        raise InputError(f"orders must be a list of 1 to {len(_COLOURS)} orders")
    if path is not None:
        require_writable(path)
    import_extra("matplotlib", "plot")
    budget, results = Budget(**limits), []
    for given in orders:
        order, label = resolve_order(instance, given)
        label = given if label == "the given order" and isinstance(given, str) else label
        share = budget.part(budget.seconds_left / (len(orders) + 1))
        results.append(check(instance, order, None, EVERY_CAPACITY, share, label=label))
    figure = draw(results, instance.exact_alpha if alpha is None else read_alpha(alpha), budget)
    if path is not None:
        write_atomically(path, rendered(figure, suffix))
    return figure


def rendered(figure: Any, suffix: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(buffer, format=suffix, dpi=120)
    return buffer.getvalue()


def draw(results: Sequence[CheckResult], alpha: Exact | None, budget: Budget) -> Any:
    instance, scaled = results[0].instance, scale(results[0].instance)
    orders: list[Any] = [result.policy for result in results]
    scene = _Scene(results, alpha, scaled.unit, whole_numbers(instance.exact_values)[1])
    wide = near = None
    with Stop() as stop:
        wide = curves.overview(scaled, orders, budget)
        if scene.worst is not None and len(wide.capacities) > 40:
            near = curves.close_up(
                scaled, orders, scaled.capacity_in(computed(scene.worst.capacity)), budget
            )
    if wide is None:
        raise UndecidedError(f"the {stop.reason} came before anything could be drawn")
    figure = import_extra("matplotlib.figure", "plot").Figure(
        (11 if near else 8, 6.4), layout="constrained"
    )
    axes = figure.subplots(2, 2 if near else 1, sharex="col", squeeze=False, height_ratios=(3, 2))
    is_whole = wide.end >= scaled.total_size
    _panels(axes[:, 0], wide, scene, is_close=False)
    reach = f"capacities below {decimal(wide.end * scaled.unit, 4)}, of {decimal(scaled.total_size * scaled.unit, 4)}"
    axes[0, 0].set_title("all capacities" if is_whole else reach, fontsize=10)
    if near is not None:
        _panels(axes[:, 1], near, scene, is_close=True)
        axes[0, 1].set_title("around the worst capacity", fontsize=10)
    entries = {k: h for ax in axes.T.flat for h, k in zip(*ax.get_legend_handles_labels())}
    legend = figure.legend(
        entries.values(),
        [k[1:] for k in entries],
        loc="outside lower center",
        ncols=3,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _panels(axes: Sequence[Any], data: Curves, scene: _Scene, is_close: bool) -> None:
    above, below = axes
    worst = scene.worst
    centre = computed(worst.capacity) if worst else 0
    span = [data.capacities[0] * scene.size_unit, data.end * scene.size_unit]
    across = Axis.spanning(*span, centre)
    xs = across([*data.capacities, data.end], scene.size_unit)
    if not is_close:
        xs[-1] = max(xs[-1], xs[-2] * 1.04)  # room to see the last step
    is_log = not is_close and len(xs) > 40 and xs[1] > 0 and xs[-1] > 100 * xs[1]
    if is_log:
        xs[0] = xs[1] / 1.5
        below.set_xscale("log")
    lowest = min(min(column) for column in data.packed) * scene.value_unit
    upward = Axis.spanning(
        lowest, data.optimum[-1] * scene.value_unit, data.optimum[-1] * scene.value_unit
    )
    _steps(
        above,
        xs,
        upward(data.optimum, scene.value_unit),
        is_log,
        color="black",
        label=" optimum",
        lw=2.2,
    )
    ratios = [
        [ratio(best, got) for best, got in zip(data.optimum, column)] for column in data.packed
    ]
    finite: list[Any] = [r for column in ratios for r in column if r != INF] or [1]
    marks = [*finite, *([scene.alpha] if scene.alpha is not None else [])]
    side = Axis.spanning(min(marks), max(marks), 1)
    for k, result in enumerate(scene.results):
        style = {"color": _COLOURS[k], "lw": 1.3, "ls": "-" if k == 0 else (0, (4, k))}
        _steps(
            above,
            xs,
            upward(data.packed[k], scene.value_unit),
            is_log,
            label=_label(result),
            **style,
        )
        _steps(below, xs, side(ratios[k]), is_log, **style)
    if is_log and data.optimum[-1] > 0:
        above.set_yscale("log", nonpositive="mask")
    if not is_close and max(finite) > 20 and side == Axis():
        below.set_yscale("log")
    if scene.alpha is not None:
        below.axhline(
            side([scene.alpha])[0], color=_ALARM, ls="--", lw=1, label=f" α = {short(scene.alpha)}"
        )
    _shade(axes, xs, ratios[0], scene.alpha)
    if worst is not None and span[0] <= centre <= span[1]:
        for ax in axes:
            ax.axvline(
                across([centre])[0],
                color=_ALARM,
                ls=":",
                lw=1,
                label=f" worst capacity {short(centre)}",
            )
        if computed(worst.ratio) != INF:
            below.plot(across([centre]), side([computed(worst.ratio)]), "o", color=_ALARM, ms=5)
    below.set(
        xlim=(xs[0], xs[-1] or 1),
        xlabel=across.label("capacity"),
        ylabel=side.label("optimum / packed"),
    )
    above.set_ylabel(upward.label("value"))
    for ax in axes:
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)


def _label(result: CheckResult) -> str:
    """Every label starts with a space, because matplotlib hides those that start with _."""
    name = printable(result.policy_label)
    relation = "" if result.factor is not None else "≥ "
    return (
        f" {name if len(name) <= 40 else name[:39] + '…'}: factor {relation}{short(result.lower)}"
    )


def _steps(ax: Any, xs: Any, ys: Any, is_log: bool, **style: Any) -> None:
    keep = np.arange(len(ys))
    if len(ys) > 4 * _COLUMNS:
        spread: Callable[..., Any] = np.geomspace if is_log else np.linspace
        groups = np.split(
            keep, np.unique(np.searchsorted(xs[:-1], spread(xs[0], xs[-1], _COLUMNS)))
        )
        keep = np.unique(
            [(g[0], g[ys[g].argmin()], g[ys[g].argmax()], g[-1]) for g in groups if len(g)]
        )
    # Both ends of each step, so that a step next to an infinite ratio is still drawn in full.
    ends = np.column_stack((xs[keep], np.append(xs[keep[1:]], xs[-1])))
    ax.plot(ends.ravel(), np.repeat(ys[keep], 2), **style)


def _shade(axes: Sequence[Any], xs: Any, ratios: Sequence[Any], alpha: Exact | None) -> None:
    """Mark where the ratio exceeds alpha or, without one, is infinite. Decided exactly."""
    bad = np.array([r == INF if alpha is None else r > alpha for r in ratios], dtype=np.int8)
    edges = np.flatnonzero(np.diff(bad, prepend=0, append=0)).reshape(-1, 2)
    for ax in axes if len(edges) else ():
        ax.broken_barh(
            [(xs[a], xs[b] - xs[a]) for a, b in edges],
            (0, 1),
            transform=ax.get_xaxis_transform(),
            facecolor="#FBE3D3",
            edgecolor="#FBE3D3",
            linewidth=0.6,
            zorder=0,
            label=" infinite ratio" if alpha is None else " violated",
        )
