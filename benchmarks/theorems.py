"""`kuc prove` on two cores, beside one direct Z3 formula of the same statement."""

import tempfile
from functools import partial
from pathlib import Path

import kuc
from benchmarks.contest import add_timed_row, verdict
from benchmarks.measure import measure, table

_PEER_SECONDS = 30
_SECONDS = 900  # after which kuc counts as timed out
_SECONDS_ON_SIX = 240
_BOUNDS = [  # quantity, items, bound
    ("best_universal", 3, "1.4143"),
    ("best_universal", 4, "1.5214"),
    ("best_universal", 5, "1.61803"),
    ("best_universal", 5, "phi"),
    ("best_adaptive", 5, "phi"),
    ("factor(universal)", 3, "2"),
    ("factor(universal)", 4, "2"),
    ("factor(universal)", 5, "2"),
    ("factor(universal_ud)", 5, "phi"),
]
_OTHERS = [  # statement, items, condition
    ("best_universal <= best_adaptive", 3, None),
    ("factor(universal) <= 2*best_adaptive", 3, None),
    ("best_universal <= 1.53", 4, "max(sizes) <= 2*min(sizes)"),
    ("best_universal <= 1.53", 4, "max(densities) <= 1.1*min(densities)"),
]
_SUPREMA = [("best_universal", 4), ("best_adaptive", 4), ("best_randomized", 3)]
_CERTIFIED = [("best_universal <= phi", 5), ("factor(universal) <= 2", 4)]


def _prove(statement, n, **options):
    result = kuc.prove(statement, items=n, unit="_ud" in statement, time_limit=_SECONDS, **options)
    return verdict(result)


def _cases_on_six():
    return kuc.prove("best_universal <= 1.6749", items=6, time_limit=_SECONDS_ON_SIX).cases


def _climb(n):
    return float(kuc.maximize("best_universal", items=n, strategy="climb").best)


def _by_z3(quantity, n, bound):
    from benchmarks.peers.all_instances import holds

    return partial(holds, quantity, n, bound, _PEER_SECONDS)


def _audit(path):
    return verdict(kuc.audit_certificate(path))


def bounds(options):
    rows = []
    timed = partial(add_timed_row, rows, _SECONDS)
    for quantity, n, bound in _BOUNDS:
        statement, peer = f"{quantity} <= {bound}", None
        if quantity != "best_adaptive":
            peer = measure(partial(_by_z3, quantity, n, bound), _PEER_SECONDS)
        timed(f"`{statement}`", n, partial(_prove, statement, n), peer)
    timed("`best_universal <= 1.6749`, the first {} of 516 cases", 6, _cases_on_six)
    for statement, n, where in _OTHERS:
        label = f"`{statement}`" + f" where `{where}`" * bool(where)
        timed(label, n, partial(_prove, statement, n, where=where))
    for quantity, n in _SUPREMA:
        timed(f"`--maximize {quantity}`", n, partial(_prove, quantity, n, maximize=True))
    for n in (6, 7, 8):
        timed("a hunt's default climbs on `best_universal`, to {:.7f}", n, partial(_climb, n))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        for statement, n in _CERTIFIED:
            work = partial(_prove, statement, n, certificate=path)
            timed(f"`{statement}`, with a certificate", n, work)
            timed(f"its audit, {path.stat().st_size / 10**6:.1f} MB", n, partial(_audit, path))
    return table(["statement", "items", "kuc", "Z3"], rows)
