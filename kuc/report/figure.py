"""Value and ratio against capacity: the whole range, and a close-up of the worst capacity."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from kuc.policy_names import PolicyLike
from kuc.questions import require_question
from kuc.report import window
from kuc.report.axis import amount
from kuc.report.canvas import import_matplotlib, new_figure, own_settings, rendered
from kuc.report.panels import COLOURS, Scene, panels
from kuc.report.subjects import Study, standing
from kuc_core.errors import InputError, UndecidedError
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.numbers import NumberLike, computed, read_alpha, read_tolerance
from kuc_core.scaling import AnyScaled, scale_any, value_unit
from kuc_core.scenario import EVERY_CAPACITY, Scenario
from kuc_core.set_instance import AnyInstance
from kuc_core.surd import Exact
from solvers.best.result import BestResult
from solvers.check.curves import Curves
from solvers.check.result import CheckResult
from solvers.runtime.limits import Budget, Limits, Stop, takes_limits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")
_SECONDS_FOR_CLOSE_UP = 10
_SECONDS_IF_HARD = 20


class _NothingDrawnError(UndecidedError):
    def __init__(self, limit: str) -> None:
        super().__init__(f"the {limit} came before anything could be drawn")
        self.limit = limit


@takes_limits
def plot(
    instance: AnyInstance,
    path: PathLike | None = None,
    *,
    orders: Sequence[PolicyLike] = (None,),
    alpha: NumberLike | None = None,
    scenario: Scenario = EVERY_CAPACITY,
    tolerance: NumberLike | None = None,
    **limits: Unpack[Limits],
) -> "Figure":
    """Draw `orders` against the optimum, and return the figure. `path` is a .png, .svg or .pdf.

    Violations of `alpha` (default: that of `instance`) and the worst capacity are the first
    order's. The order "best" is sought for half of `time_limit`, or else a few seconds, or until it
    is within `tolerance` of the best. A `Tree` or a `Lottery` may stand for an order. `scenario` is
    as in `robustness`.

    >>> from kuc import Instance
    >>> len(plot(Instance([2, 2, 3]), orders=["file", "universal"]).axes)
    2
    """
    return plot_with_search(instance, path, orders, alpha, scenario, tolerance, **limits)[0]


def plot_with_search(
    instance: AnyInstance,
    path: PathLike | None,
    orders: Sequence[PolicyLike],
    alpha: object,
    scenario: Scenario,
    tolerance: object,
    **limits: Unpack[Limits],
) -> tuple["Figure", BestResult | None]:
    """The figure, and the search for the order "best" if there was one."""
    scenario = require_question(instance, scenario)
    if isinstance(orders, str) or not 1 <= len(orders) <= len(COLOURS):
        raise InputError(f"orders must be a list of 1 to {len(COLOURS)} orders")
    require_picture(path)
    bar = instance.exact_alpha if alpha is None else read_alpha(alpha)
    budget, results = Budget(**limits), []
    study = Study(instance, scenario, read_tolerance(tolerance), budget)
    policies, labels = zip(*study.resolve(orders))
    for at, (given, order, label) in enumerate(zip(orders, policies, labels)):
        if label == "the given order" and isinstance(given, str):
            label = given
        elif labels.count(label) > 1:  # the legend has one entry for each text
            label += f" ({labels[: at + 1].count(label)})"
        results.append(study.check(order, label, None, budget.share(1 / (len(orders) + 1))))
    figure = draw(results, bar, budget, "" if study.search is None else standing(study.search))
    save_picture(figure, path)
    return figure, study.search


def require_picture(path: PathLike | None) -> None:
    if path is not None:
        if Path(path).suffix.lower()[1:] not in _FORMATS:
            raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
        require_writable(path)
    import_matplotlib()


def save_picture(figure: Any, path: PathLike | None) -> None:
    if path is not None:
        write_atomically(path, rendered(figure, Path(path).suffix.lower()[1:]))


@own_settings()
def draw(
    results: Sequence[CheckResult],
    alpha: Exact | None,
    budget: Budget,
    note: str = "",
    critical: tuple[Exact, Exact] | None = None,
) -> Any:
    instance = results[0].instance
    scaled = scale_any(instance, results[0].scenario)
    orders: list[Any] = [result.policy for result in results]
    scene = Scene(results, alpha, scaled, value_unit(instance), critical)
    worst = [scaled.capacity_in(computed(r.witness.capacity)) for r in results if r.witness]
    if budget.seconds_left == math.inf and any(result.limit for result in results):
        budget = budget.part(_SECONDS_IF_HARD)  # what stopped a check would stop the picture too
    wide = near = None
    with Stop() as stop:
        wide = window.in_scenario(scaled, orders, worst, budget)
        is_busy = len(wide.capacities) > 40 or wide.end < scaled.high
        if scene.worst and scaled.points is None and (is_busy or isinstance(wide, window.Dots)):
            near = window.around(scaled, orders, worst[0], budget.part(_SECONDS_FOR_CLOSE_UP))
    if wide is None:
        raise _NothingDrawnError(str(stop.reason))
    figure = new_figure(11 if near else 8, 6.4)
    axes = figure.subplots(2, 2 if near else 1, sharex="col", squeeze=False, height_ratios=(3, 2))
    panels(axes[:, 0], wide, scene, is_close=False)
    title = textwrap.fill(_title(wide, scaled, scene), 60 if near else 90)
    axes[0, 0].set_title(title, fontsize=10, parse_math=False)
    if near is not None:
        panels(axes[:, 1], near, scene, is_close=True)
        axes[0, 1].set_title("around the worst capacity", fontsize=10)
    if note:
        figure.suptitle(textwrap.fill(note, 140 if near else 100), fontsize=9, parse_math=False)
    entries = {k: h for ax in axes.T.flat for h, k in zip(*ax.get_legend_handles_labels())}
    longest = max(map(len, entries))
    legend = figure.legend(
        entries.values(),
        [k[1:] for k in entries],
        loc="outside lower center",
        ncols=max(1, min(3, (150 if near else 110) // (longest + 6))),
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _title(wide: Curves, scaled: AnyScaled, scene: Scene) -> str:
    scenario, size = scaled.scenario, scene.notation.size
    if scenario.capacities is not None:
        title = "the given capacities"
    elif wide.end < scaled.high:
        drawn, total = (amount(end * scaled.unit, size) for end in (wide.end, scaled.high))
        title = f"capacities below {drawn}, of {total}"
    elif scenario.max_capacity is not None:
        ends = amount(scenario.min_capacity, size), amount(scenario.max_capacity, size)
        title = "capacities from {} to {}".format(*ends)
    elif scenario.min_capacity:
        title = f"capacities from {amount(scenario.min_capacity, size)} up"
    else:
        title = "all capacities"
    if isinstance(wide, window.Dots) and scenario.capacities is None:
        title += f", in {len(wide.capacities)} samples"
    return title + "; packing stops at the first misfit" * scenario.stops
