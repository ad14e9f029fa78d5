"""Set functions: one instance beside plain enumeration, and a whole class beside Z3."""

import random
import tempfile
from functools import partial
from pathlib import Path

import kuc
from benchmarks.contest import add_timed_row, by_kuc, fraction, verdict
from benchmarks.measure import measure, table

_PEER_SECONDS = 30
_SECONDS = 300
_INSTANCES = [(None, 16), ("universal", 8), ("adaptive", 8), ("randomized", 8)]
_INSTANCES += [("universal", 16), ("adaptive", 16), ("randomized", 12)]
_BOUNDS = [("submodular", 3, "1.4656"), ("submodular", 4, "1.6957"), ("subadditive", 4, "2")]


def coverage(n):
    """Six-digit sizes, so that nearly every set has a size of its own, and 3n elements."""
    rng = random.Random(n)
    sizes = [rng.randint(10**5, 10**6) for _ in range(n)]
    elements = [(set(rng.sample(range(n), 3)), rng.randint(1, 1000)) for _ in range(3 * n)]
    return kuc.SetInstance(sizes, lambda items: sum(w for own, w in elements if own & items))


def _factor(kind, n, engine):
    """Listing the function's values is part of the work."""
    ask = kuc.robustness if kind is None else partial(kuc.best_policy, policy=kind)
    return fraction(ask(coverage(n), engine=engine).factor)


def _by_z3(name, n, bound):
    from benchmarks.peers.set_functions import holds

    return partial(holds, name, n, bound, _PEER_SECONDS)


def _prove(statement, name, n, **options):
    return verdict(kuc.prove(statement, value_class=name, items=n, **options))


def _climb(n):
    found = kuc.maximize("best_universal", value_class="submodular", items=n, strategy="climb")
    return float(found.best)


def functions(options):
    rows = []
    timed = partial(add_timed_row, rows, _SECONDS)
    for kind, n in _INSTANCES:
        peer = by_kuc(partial(_factor, kind, n, "exhaustive"), _PEER_SECONDS)
        label = "an order's factor" if kind is None else f"`best --policy {kind}`"
        timed(label, n, partial(_factor, kind, n, "table"), peer)
    for name, n, bound in _BOUNDS:
        peer = measure(partial(_by_z3, name, n, bound), _PEER_SECONDS)
        statement = f"best_universal <= {bound}"
        timed(f"`{statement}`, {name}", n, partial(_prove, statement, name, n), peer)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        for name in ("submodular", "subadditive"):
            work = partial(_prove, "best_universal", name, 4, maximize=True, tolerance="1e-4")
            timed(f"`--maximize best_universal` to 10^-4, {name}", 4, work)
            timed("the same, with a certificate", 4, partial(work, certificate=path))
            audit = f"its audit, {path.stat().st_size / 10**6:.1f} MB"
            timed(audit, 4, lambda: verdict(kuc.audit_certificate(path)))
    for n in (5, 6):
        timed("default climbs on `best_universal`, submodular, to {:.6f}", n, partial(_climb, n))
    return table(["question", "items", "kuc", "peer"], rows)
