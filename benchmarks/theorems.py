"""`kuc prove` on two cores, beside one direct Z3 formula of the same statement."""

import tempfile
from functools import partial
from pathlib import Path

import kuc
from benchmarks.contest import by_kuc, verdict
from benchmarks.measure import measure, met, require_agreement, table

_PEER_SECONDS = 30
_BOUNDS = [  # quantity, items, bound, the target in seconds
    ("best_universal", 3, "1.4143", 10),
    ("best_universal", 4, "1.5213", 10),
    ("best_universal", 4, "1.5214", 10),
    ("best_adaptive", 4, "1.5214", 10),
    ("factor(universal)", 3, "2", 15),
    ("factor(universal)", 4, "2", 15),
    ("factor(universal)", 5, "2", 600),
    ("factor(universal_ud)", 4, "phi", 15),
    ("factor(universal_ud)", 5, "phi", 600),
]
_SUPREMA = [("best_universal", 4, 60), ("best_adaptive", 4, 60), ("best_randomized", 3, 120)]
_CERTIFIED = ["best_universal <= 1.5214", "factor(universal) <= 2"]


def _prove(statement, n, limit, **options):
    result = kuc.prove(statement, items=n, unit="_ud" in statement, time_limit=limit, **options)
    return verdict(result)


def _by_z3(quantity, n, bound):
    from benchmarks.peers.all_instances import holds

    return partial(holds, quantity, n, bound, _PEER_SECONDS)


def _audit(path):
    return verdict(kuc.audit_certificate(path))


def bounds(options):
    rows = []

    def timed(label, n, work, target, peer=None):
        run = by_kuc(work, 2 * target)
        require_agreement(label, [run, *[peer] * bool(peer)])
        is_met = run.outcome == "done" and run.seconds <= target
        rows.append([label, n, run, peer or "", f"{target} s: {met(is_met)}"])

    for quantity, n, bound, target in _BOUNDS:
        statement, peer = f"{quantity} <= {bound}", None
        if quantity != "best_adaptive":
            peer = measure(partial(_by_z3, quantity, n, bound), _PEER_SECONDS)
        timed(f"`{statement}`", n, partial(_prove, statement, n, 2 * target), target, peer)
    for quantity, n, target in _SUPREMA:
        work = partial(_prove, quantity, n, 2 * target, maximize=True)
        timed(f"`--maximize {quantity}`", n, work, target)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        for statement in _CERTIFIED:
            work = partial(_prove, statement, 4, 120, certificate=path)
            timed(f"`{statement}`, with a certificate", 4, work, 60)
            timed(f"its audit, {path.stat().st_size / 10**6:.1f} MB", 4, partial(_audit, path), 60)
    return table(["statement", "items", "kuc", "Z3", "target"], rows)
