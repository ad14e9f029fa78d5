"""Value and ratio against capacity: the whole range, and a close-up of the worst capacity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from kuc.report.axis import Axis, short
from kuc.report.canvas import import_matplotlib, new_figure, own_settings, rendered
from kuc.words import OrderLike, resolve_order
from kuc_core.bar import Bar
from kuc_core.errors import InputError, UndecidedError
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.instance import Instance
from kuc_core.numbers import INF, computed, decimal, ratio, read_alpha
from kuc_core.scaling import scale, whole_numbers
from kuc_core.scenario import EVERY_CAPACITY
from kuc_core.summary import printable
from kuc_core.surd import Exact
from solvers.check import check, curves
from solvers.check.curves import Curves
from solvers.check.result import CheckResult
from solvers.runtime.limits import Budget, Limits, Stop

# Safe for colour-blindness.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#999999")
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
    """Draw the orders against the optimum, and return the figure. `path` is a .png, .svg or .pdf.

    Violations of alpha (default: the instance's) and the close-up refer to the first order.
    """
    suffix = "png" if path is None else Path(path).suffix.lower()[1:]
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    if isinstance(orders, str) or not 1 <= len(orders) <= len(_COLOURS):
        raise InputError(f"orders must be a list of 1 to {len(_COLOURS)} orders")
    if path is not None:
        require_writable(path)
    import_matplotlib()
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


@own_settings()
def draw(results: Sequence[CheckResult], alpha: Exact | None, budget: Budget) -> Any:
    instance, scaled = results[0].instance, scale(results[0].instance)
    orders: list[Any] = [result.policy for result in results]
    scene = _Scene(results, alpha, scaled.unit, whole_numbers(instance.exact_values)[1])
    wide = near = None
    with Stop() as stop:
        wide = curves.overview(scaled, orders, budget)
        if scene.worst and (len(wide.capacities) > 40 or wide.end < scaled.total_size):
            near = curves.close_up(
                scaled, orders[0], scaled.capacity_in(computed(scene.worst.capacity)), budget
            )
    if wide is None:
        raise UndecidedError(f"the {stop.reason} came before anything could be drawn")
    figure = new_figure(11 if near else 8, 6.4)
    axes = figure.subplots(2, 2 if near else 1, sharex="col", squeeze=False, height_ratios=(3, 2))
    is_whole = wide.end >= scaled.total_size
    _panels(axes[:, 0], wide, scene, is_close=False)
    drawn, total = (decimal(end * scaled.unit, 4) for end in (wide.end, scaled.total_size))
    reach = f"capacities below {drawn}, of {total}"
    axes[0, 0].set_title("all capacities" if is_whole else reach, fontsize=10)
    if near is not None:
        _panels(axes[:, 1], near, scene, is_close=True)
        axes[0, 1].set_title("around the worst capacity", fontsize=10)
    entries = {k: h for ax in axes.T.flat for h, k in zip(*ax.get_legend_handles_labels())}
    legend = figure.legend(
        entries.values(),
        [k[1:] for k in entries],
        loc="outside lower center",
        ncols=3 if near else 2,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _panels(axes: Sequence[Any], data: Curves, scene: _Scene, is_close: bool) -> None:
    above, below = axes
    centre = computed(scene.worst.capacity) if scene.worst else 0
    across = Axis.spanning(data.capacities[0] * scene.size_unit, data.end * scene.size_unit, centre)
    xs, marked = across([*data.capacities, data.end], scene.size_unit), across([centre])[0]
    if not is_close:
        xs[-1] = max(xs[-1], xs[-2] * 1.04)  # room to see the last step
    is_log = not is_close and len(xs) > 40 and xs[1] > 0 and xs[-1] > 100 * xs[1]
    if is_log:
        xs[0] = xs[1] / 1.5
        below.set_xscale("log")
    _value_panel(above, xs, data, scene, is_log)
    _ratio_panel(below, xs, marked, data, scene, is_log, is_close)
    right = xs[-1] if marked <= xs[-1] else marked * (1.5 if is_log else 1.04)
    for ax in axes:
        if right > xs[-1]:
            ax.axvspan(xs[-1], right, color="#EEEEEE", label=" too many steps to draw")
        if scene.worst:
            ax.axvline(marked, color=_ALARM, ls=":", lw=1, label=f" worst capacity {short(centre)}")
        if ax.get_yscale() == "linear":
            ax.ticklabel_format(axis="y", useOffset=False)  # Axis has shifted where needed
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    below.set(xlim=(xs[0], right or 1), xlabel=across.label("capacity"))


def _style(k: int) -> dict[str, Any]:
    return {"color": _COLOURS[k], "lw": 1.3, "ls": "-" if k == 0 else (0, (4, k))}


def _value_panel(ax: Any, xs: Any, data: Curves, scene: _Scene, is_log: bool) -> None:
    unit, anchor = scene.value_unit, computed(scene.worst.optimum.value) if scene.worst else 0
    upward = Axis.spanning(min(map(min, data.packed)) * unit, data.optimum[-1] * unit, anchor)
    _steps(ax, xs, upward(data.optimum, unit), is_log, color="black", label=" optimum", lw=2.2)
    for k, (packed, result) in enumerate(zip(data.packed, scene.results)):
        _steps(ax, xs, upward(packed, unit), is_log, label=_label(result), **_style(k))
    if is_log and data.optimum[-1] > 0:
        ax.set_yscale("log", nonpositive="mask")
    ax.set_ylabel(upward.label("value"))
    _shade(ax, xs, data, scene.alpha)


def _ratio_panel(
    ax: Any, xs: Any, marked: float, data: Curves, scene: _Scene, is_log: bool, is_close: bool
) -> None:
    alpha = scene.alpha
    peak: Any = computed(scene.worst.ratio) if scene.worst else INF
    ratios = [list(map(ratio, data.optimum, packed)) for packed in data.packed]
    marks: list[Any] = [r for r in chain(*ratios, [peak, alpha or INF]) if r != INF] or [1]
    low, high = min(marks), max(marks)
    side, name = Axis.spanning(low, high, 1), "optimum / packed"
    if is_close and alpha is not None and alpha < peak != INF and 50 * (peak - alpha) < high - low:
        # The violation is thinner than a line: magnify it, and let the rest run off the axis.
        side = Axis.spanning(alpha, peak, alpha)
        ax.set_ylim(side([3 * alpha - 2 * peak, 2 * peak - alpha]))
    elif not is_close and high > 20 and side == Axis():
        ax.set_yscale("log")
    for k, column in enumerate(ratios):
        heights = side(column)
        _steps(
            ax, xs, heights if ax.get_autoscaley_on() else heights.clip(-1e3), is_log, **_style(k)
        )
    if alpha is not None:
        label = f" α = {short(alpha)}".replace("= ≈", "≈ ")
        ax.axhline(side([alpha])[0], color=_ALARM, ls="--", lw=1, label=label)
    if peak != INF:
        ax.plot([marked], side([peak]), "o", color=_ALARM, ms=5)
    ax.set_ylabel(
        side.label("ratio" if side.origin else name, "α" if side.origin == alpha != 1 else None)
    )
    _shade(ax, xs, data, alpha)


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


def _shade(ax: Any, xs: Any, data: Curves, alpha: Exact | None) -> None:
    """Mark where the first order violates alpha or, without one, packs nothing. Decided exactly."""
    bar = Bar(INF if alpha is None else alpha)
    bad = ~np.array(list(map(bar.allows, data.optimum, data.packed[0])))
    edges = np.flatnonzero(np.diff(bad.astype(np.int8), prepend=0, append=0)).reshape(-1, 2)
    if len(edges):
        ax.broken_barh(
            [(xs[a], xs[b] - xs[a]) for a, b in edges],
            (0, 1),
            transform=ax.get_xaxis_transform(),
            color="#FBE3D3",
            linewidth=0.6,
            zorder=0,
            label=" infinite ratio" if alpha is None else " violated",
        )
