"""A hunt's progress in a SQLite file, so that it can resume after any kind of stop."""

import json
import sqlite3
from dataclasses import asdict
from typing import Any

from kuc.conjectures.goal import fingerprint
from kuc.conjectures.strategies import Plan, Tally
from kuc_core.errors import InputError
from kuc_core.files.disk import PathLike, require_writable
from kuc_core.numbers import INF, exact_ratio, show

_APPLICATION_ID = int.from_bytes(b"kuch")
_VERSION = 1


def _identity(plan: Plan) -> dict[str, Any]:
    """Everything that decides the outcome. The workers and the overall time limit do not."""
    goal = plan.goal
    identity = {
        "statement": fingerprint(goal.statement),
        "maximize": goal.maximize,
        "where": None if goal.where is None else fingerprint(goal.where),
        "algorithms": {name: fingerprint(ordering) for name, ordering in goal.orderings.items()},
        **asdict(plan.space),
        **{key: getattr(plan, key) for key in ("strategy", "seed", "samples", "steps", "seconds")},
    }
    return dict(json.loads(json.dumps(identity)))


class State:
    """One row: which hunt this is, and the tally of its first chunks. It is replaced as a whole."""

    def __init__(self, path: PathLike, plan: Plan) -> None:
        require_writable(path)
        self.path = path
        try:
            self.database = sqlite3.connect(path, isolation_level=None)
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot open it: {error}") from None
        try:
            self.tally = self._open(_identity(plan))
        except (sqlite3.Error, ValueError, TypeError, KeyError, AttributeError) as error:
            self.database.close()
            cause = (
                error
                if isinstance(error, InputError)
                else f"it is not a hunt's state file ({error})"
            )
            raise InputError(
                f"{path}: {cause}. It was left untouched; choose another --state"
            ) from None

    def _open(self, identity: dict[str, Any]) -> Tally:
        run = self.database.execute
        marks = [run(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")]
        if marks == [0, 0] and not run("SELECT 1 FROM sqlite_master").fetchone():
            run("BEGIN IMMEDIATE")
            run(f"PRAGMA application_id = {_APPLICATION_ID}")
            run(f"PRAGMA user_version = {_VERSION}")
            run("CREATE TABLE hunt (identity TEXT NOT NULL, tally TEXT NOT NULL)")
            run("INSERT INTO hunt VALUES (?, ?)", (json.dumps(identity), _encoded(Tally())))
            run("COMMIT")
            return Tally()
        if marks[0] != _APPLICATION_ID:
            raise InputError("it is some other program's database")
        if marks[1] != _VERSION:
            raise InputError(
                f"state version {marks[1]} is unknown; this kuc reads version {_VERSION}"
            )
        stored, tally = map(json.loads, run("SELECT identity, tally FROM hunt").fetchone())
        if differing := [key for key in identity if stored.get(key) != identity[key]]:
            raise InputError(
                f"it belongs to another hunt, which differs in: {', '.join(differing)}"
            )
        case = None if tally["case"] is None else tuple((int(s), int(v)) for s, v in tally["case"])
        best = (
            None
            if tally["best"] is None
            else -INF
            if tally["best"] == "-inf"
            else exact_ratio(tally["best"])
        )
        counts = {key: int(tally[key]) for key in ("chunks", "tested", "excluded", "undecided")}
        return Tally(**counts, case=case, best=best)

    def save(self, tally: Tally) -> None:
        try:
            self.database.execute("UPDATE hunt SET tally = ?", (_encoded(tally),))
        except sqlite3.Error as error:
            raise InputError(f"{self.path}: cannot write it: {error}") from None

    def close(self) -> None:
        self.database.close()


def _encoded(tally: Tally) -> str:
    return json.dumps(vars(tally) | {"best": None if tally.best is None else show(tally.best)})
