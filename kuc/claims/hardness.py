"""Section 5: the reductions, by sweeps and by the inequalities that their proofs rest on."""

from collections.abc import Iterator

from kuc.claims.evidence import Effort, Evidence, decided
from kuc.claims.symbolic import proved, x, y
from kuc_core.numbers import Number
from reductions.sweep import sweep
from solvers.runtime.runner import Workers

T: Number = 8 + x
_EPSILON = 1 / T**2
_ALPHA = (T - _EPSILON) / ((1 - _EPSILON) * (T - 1))


def _swept(
    rule: str,
    bounds: tuple[int, int],
    effort: Effort,
    samples: int | None = None,
    alpha: str | None = None,
    source: str = "subset-sum",
) -> Evidence:
    result = sweep(rule, source, bounds, samples, 0, alpha, "auto", Workers(), effort.budget)
    kind = "exhaustive" if samples is None else "sampled"
    if not decided(result):
        return Evidence(kind, f"fails: {result.command}", holds=False)
    at = "" if alpha is None else f" at α = {alpha}"
    return Evidence(
        kind,
        f"{result.tested:,} instances ({result.yes:,} yes, {result.no:,} no){at}: {result.space}",
    )


def _sweeps(rule: str, effort: Effort, alpha: str | None = None) -> Iterator[Evidence]:
    yield _swept(rule, (3, effort.pick(4, 7)), effort, alpha=alpha)
    yield _swept(rule, (effort.pick(4, 6), 14), effort, alpha=alpha, source="normal-subset-sum")
    yield _swept(rule, (6, 40), effort, effort.pick(24, 300), alpha)


def lemma_5_1(effort: Effort) -> Iterator[Evidence]:
    yield _swept("lemma5.1", (effort.pick(4, 5), effort.pick(8, 12)), effort)
    yield _swept("lemma5.1", (12, 10**12), effort, effort.pick(200, 5000))


def theorem_5_2(effort: Effort) -> Iterator[Evidence]:
    yield from _sweeps("thm5.2", effort, "3/2")
    for fixed in ("1001/1000", "10"):
        yield _swept("thm5.2", (3, effort.pick(3, 6)), effort, alpha=fixed)
    alpha = T / (T - 1) + y
    epsilon = (alpha * (T - 1) - T) / (alpha * (T - 1) - 1)
    steps = [
        ("ε > 0", 0, "<", epsilon),
        ("ε < 1", epsilon, "<", 1),
        (
            "the dummy item gives ratio 1/(1−ε)",
            1 + epsilon / (1 - epsilon),
            "==",
            1 / (1 - epsilon),
        ),
        ("1/(1−ε) ≤ α", 1 / (1 - epsilon), "<=", alpha),
        (
            "a no-instance has ratio at most α at T",
            (T - epsilon) / ((T - 1) * (1 - epsilon)),
            "==",
            alpha,
        ),
        ("a yes-instance exceeds α at T", alpha, "<", T / ((T - 1) * (1 - epsilon))),
    ]
    yield proved(steps, "for all T ≥ 8 and α > T/(T−1)")


def theorem_5_3(effort: Effort) -> Iterator[Evidence]:
    yield from _sweeps("thm5.3", effort)
    e, gap = _EPSILON, 1 + _EPSILON * T
    steps = [
        ("(6), below the critical window", 1 / (1 - e), "<", _ALPHA),
        (
            "(7), the least capacity with all auxiliary items",
            T + e + (1 - e) * (T - 1),
            "==",
            2 * (T + e) - gap,
        ),
        ("the gap they leave", T + e - (1 - e) * (T - 1), "==", gap),
        ("first case above the window", (T + e - gap / 2) / (T + e - gap), "<", _ALPHA),
        ("second case above the window", (T + e) / (T + 2 * e - 1), "<", _ALPHA),
        ("capacities above S", T / (T - 1), "<", _ALPHA),
        ("a yes-instance exceeds α at T", _ALPHA, "<", T / ((T - 1) * (1 - e))),
    ]
    yield proved(steps, "for all T ≥ 8")


def theorem_5_4(effort: Effort) -> Iterator[Evidence]:
    yield from _sweeps("thm5.4", effort)
    half = T / 2
    steps = [
        ("auxiliary items out of order exceed α", _ALPHA, "<", (1 - _EPSILON) * half / (half - 1)),
        ("a regular item packed at T exceeds α", _ALPHA, "<", (half + 1) * (1 - _EPSILON) / half),
        ("a yes-instance exceeds α at T", _ALPHA, "<", T / ((T - 1) * (1 - _EPSILON))),
    ]
    yield proved(steps, "for all T ≥ 8")
