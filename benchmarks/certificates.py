"""Writing and checking certificates, by both checkers, beside DRAT proofs of the same claims."""

import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import kuc
from benchmarks.contest import CLASSES
from benchmarks.hardness import source
from benchmarks.measure import measure, require_agreement, rounded, table
from benchmarks.ranges import third_to_half
from kuc.certificates.drat import refuting as drat
from kuc.certificates.emit.drafts import document_for
from kuc.formal.checker import program
from solvers.runtime.limits import Budget, Stop

_LIMIT = 60
_DRAT_LIMIT = 5


def _by_drat(result):
    with Stop():
        budget = Budget(_DRAT_LIMIT)
        drat.with_proofs(drat.restated(document_for(result, budget, with_proofs=False)), budget)
        return True
    return None


def _row(label, result, with_drat=True):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"

        def write():
            return kuc.write_certificate(result, path, time_limit=_LIMIT) is None or None

        def check(formal):
            return bool(kuc.audit_certificate(path, formal=formal))

        writing = measure(lambda: write, _LIMIT)
        if writing.outcome != "done":
            return [label, writing, "", "", "", ""]
        checks = [measure(lambda f=formal: partial(check, f), _LIMIT) for formal in (False, True)]
        size = path.stat().st_size
    require_agreement(f"the certificate of {label}", checks, True)
    peer = measure(lambda: partial(_by_drat, result), _DRAT_LIMIT) if with_drat else "not run"
    times = (str(run).partition(",")[0] for run in (writing, *checks, peer))
    return [label, f"{rounded(size / 1000)} kB", *times]


def _claims(data):
    for path in sorted((data / "large_scale").glob("knapPI_*_10000_*")):
        yield f"factor, {path.name}", kuc.robustness(kuc.load(path), "universal"), False
    for name in CLASSES:
        items = kuc.family(name, 200, max_size=10**6)
        result = kuc.robustness(items, "universal", scenario=third_to_half(items))
        yield f"factor on a range, 200 {name}", result, name == CLASSES[0]
    for name in CLASSES:
        result = kuc.robustness(kuc.family(name, 1000), "universal")
        yield f"factor, 1,000 {name}", result, name == CLASSES[0]
    for name in CLASSES:
        yield (
            f"best order, 100 {name}",
            kuc.best_order(kuc.family(name, 100)),
            name == CLASSES[0],
        )
    for rule, answer in product(("5.2", "5.3", "5.4"), ("yes", "no")):
        result = kuc.verify(f"thm{rule}", source(8, 1000, answer == "yes"))
        yield f"Theorem {rule}, {answer}, 8 weights below 1,000", result
    result = kuc.verify("thm5.3", source(12, 10**6, False))
    yield "Theorem 5.3, no, 12 weights below 10^6", result


def proofs(options):
    program(Budget())  # built once, outside the measurements
    rows = [_row(*claim) for claim in _claims(options.data)]
    return table(["claim", "size", "write", "check in Python", "check in Lean", "DRAT"], rows)
