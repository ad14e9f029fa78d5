"""What must be the same for the cases in a state file to count toward this proof."""

import hashlib
import random
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from kuc.conjectures.goal import Goal
from kuc.conjectures.resume.fingerprints import fingerprint
from kuc_core.errors import InputError
from kuc_core.instance import Instance
from kuc_core.orders import read_policy
from solvers.all_instances.polynomials import Setting

_SAMPLES = 300


def identity(goal: Goal, setting: Setting, maximize: bool) -> dict[str, Any]:
    algorithms = {}
    for name, ordering in goal.orderings.items():
        digest, opaque = fingerprint(ordering)
        if opaque:
            raise InputError(
                f"--state: {name} uses {opaque[0]}, in which a change would go unseen; "
                "prove it without --state"
            )
        algorithms[name] = [digest, _behaviour(goal.algorithms[name], setting)]
    return asdict(setting) | {
        "command": "prove 1",  # the number changes with the numbering of the cases
        "statement": "".join(str(goal.statement).split()),
        "maximize": maximize,
        "algorithms": algorithms,
    }


def _behaviour(function: Callable[..., Any], setting: Setting) -> str:
    """A fingerprint does not see what a function reads while it runs, such as a data file."""
    rng, digest = random.Random(0), hashlib.sha256()
    for _ in range(_SAMPLES):
        top = rng.choice((3, 12, 1000))
        sizes = [rng.randint(1, top) for _ in range(setting.n)]
        items = Instance(sizes, None if setting.unit else [rng.randint(0, top) for _ in sizes])
        try:
            answer = function(items)
            digest.update(repr(read_policy(items, answer)).encode())
        except (Exception, SystemExit):  # the proof itself reports it, with the line
            digest.update(b"fails")
    return digest.hexdigest()
