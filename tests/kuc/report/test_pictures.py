import pytest
from hypothesis import given
from hypothesis import strategies as st

import kuc
from kuc_core.scaling import scale
from solvers.check import curves
from solvers.runtime.limits import Budget
from tests import generators as gen
from tests.brute import Brute

pytest.importorskip("matplotlib")

CARGO = kuc.Instance([5, 8, 10, 9], [3, 4, 10, 5], ["$x", r"\frac$", "_a", "<b>"])


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@given(st.data())
def test_curves_are_the_true_step_functions(data):
    scaled = scale(data.draw(gen.instances(6, 1)))
    instance = kuc.Instance(scaled.sizes, scaled.values)
    order, brute = data.draw(gen.orders(instance)), Brute(instance)
    centre = data.draw(st.sampled_from(list(brute.optima)))
    wide = curves.overview(scaled, [order], Budget())
    near = curves.close_up(scaled, order, centre, Budget())
    assert wide.end > scaled.total_size
    assert near.capacities[0] <= centre < near.end
    for drawn in (wide, near):
        ends = [*drawn.capacities[1:], drawn.end]
        for start, end, best, packed in zip(drawn.capacities, ends, drawn.optimum, drawn.packed[0]):
            for capacity in (start, *(c for c in brute.optima if start < c < end)):
                assert (best, packed) == (brute.optimum(capacity), brute.packed(order, capacity))


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_orders_are_compared_and_names_stay_text(tmp_path, suffix, mark):
    path, names = tmp_path / f"cargo.{suffix}", ",".join(CARGO.names)
    figure = kuc.plot(CARGO, path, orders=[names, "universal"], alpha=2)
    assert mark in path.read_bytes()[:400]
    assert legend(figure)[1:3] == [f"{names}: factor 10/3", "UNIVERSAL's order: factor 17/15"]
    assert {"violated", "worst capacity 10", "α = 2"} <= set(legend(figure))


def test_a_tiny_critical_window_gets_a_close_up():
    target = kuc.reduce("thm5.3", kuc.SubsetSum([2, 4, 6], 10))
    close_up = kuc.plot(target).axes[3]
    left, right = close_up.get_xlim()
    (window,) = close_up.collections[0].get_paths()
    assert window.get_extents().width > (right - left) / 20


@pytest.mark.parametrize(
    "instance",
    [
        kuc.Instance([]),
        kuc.Instance([1, 1], [0, 1]),
        kuc.Instance([1], [0]),
        kuc.Instance(["1e-400", "1e400", "3e400"], ["1e500", 1, 2]),
        kuc.family("thm4.3"),
    ],
    ids=["empty", "infinite", "worthless", "beyond floats", "irrational"],
)
def test_odd_instances_can_be_drawn(tmp_path, instance):
    assert legend(kuc.plot(instance, tmp_path / "odd.png"))[0] == "optimum"
