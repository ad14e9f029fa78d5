"""The answer of a hunt."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from kuc.conjectures.curves import Row, as_table, highest
from kuc_core.numbers import Number, both, show
from kuc_core.set_instance import AnyInstance
from kuc_core.summary import Part, Summary, counted, listing
from solvers.verdict import Verdict


@dataclass(frozen=True)
class Resumption:
    """How many `instances` came from a state file, and why they are taken to be this hunt's."""

    instances: int
    replayed: int
    rests_on: str

    def __str__(self) -> str:
        return (
            f"Resumed after {counted(self.instances, 'instance')}, of which {self.replayed:,} "
            f"were replayed and agree. The resumed part rests on {self.rests_on}."
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class HuntResult(Verdict):
    """The answer of `hunt` or `maximize`.

    When maximizing, it describes the highest of the `rows`, and the counts are those of all rows.

    Attributes:
        status: holds, refuted or unknown; when maximizing, solved or unknown.
        tested: The number of instances tested.
        excluded: How many more failed the condition.
        undecided: How many reached a limit, or arithmetic such as 1/0.
        counterexample: The instance that refutes the conjecture.
        best: The largest value found.
        instance: The counterexample, or the instance that attains `best`.
        values: Each side and each quantity on that instance.
        critical_capacities: The capacities that decide each quantity there.
        resumed: What was taken from the file `state`, if anything.
        prove_command: After holds, the command that would decide the conjecture for all instances.
        rows: When maximizing, one for each number of items and each value of a parameter, with
            `items`, `parameters`, `status`, `lower`, `upper`, `instance` and `closed_form`.
    """

    statement: str
    maximizing: bool
    space: str
    exhaustive: bool
    tested: int
    excluded: int
    undecided: int
    notes: tuple[str, ...] = ()
    instance: AnyInstance | None = None
    best: Number | None = None
    values: Mapping[str, Number] = field(default_factory=dict)
    critical_capacities: Mapping[str, tuple[Number, ...]] = field(default_factory=dict)
    confirmed_by: str | None = None
    resumed: Resumption | None = None
    prove_command: str | None = None
    rows: tuple[Row, ...] = ()

    @property
    def counterexample(self) -> AnyInstance | None:
        return None if self.maximizing else self.instance

    def to_json(self) -> dict[str, Any]:
        found = None if self.instance is None else self.instance.to_json()
        best = None if self.best is None else show(self.best)
        return super().to_json() | {
            **({"best": best, "instance": found} if self.maximizing else {"counterexample": found}),
            **({} if self.instance is None else self.instance.traits()),
            "tested": self.tested,
            "excluded": self.excluded,
            "undecided": self.undecided,
            "space": self.space,
            "exhaustive": self.exhaustive,
            "values": {text: show(value) for text, value in self.values.items()},
            "critical_capacities": {
                k: list(map(show, cs)) for k, cs in self.critical_capacities.items()
            },
            "confirmed_by": self.confirmed_by,
            "resumed": None if self.resumed is None else asdict(self.resumed),
            "prove_command": self.prove_command,
            "notes": list(self.notes),
            **({"rows": [row.to_json(False) for row in self.rows]} if self.maximizing else {}),
        }

    def summary(self) -> Summary:
        details: list[Part] = []
        if self.instance is not None:
            details += self.instance.summary().details
            details += [self._value_line(text) for text in self.values]
            details.append(f"Confirmed by {self.confirmed_by}.")
        if len(self.rows) > 1:
            details.append(as_table(self.rows, is_proof=False))
        counts = f"{self.tested:,} tested"
        if self.excluded:
            counts += f", {self.excluded:,} excluded by --where"
        if self.undecided:
            counts += f", {self.undecided:,} undecided (a limit, or undefined arithmetic)"
        details.append(f"Space: {self.space}; {counts}.")
        details += [str(self.resumed)] if self.resumed else []
        details += self.notes
        if self.prove_command:
            details.append(f"To decide it for all real sizes and values: {self.prove_command}")
        return Summary(self._headline(), details)

    def _value_line(self, text: str) -> str:
        line = f"{text} = {both(self.values[text])}"
        if capacities := self.critical_capacities.get(text):
            noun = "capacity" if len(capacities) == 1 else "capacities"
            line += f", decided at {noun} {listing(list(map(both, capacities)))}"
        return line

    def _headline(self) -> str:
        tested = counted(self.tested, "instance")
        if self.status == "refuted" and self.instance is not None:
            items = counted(len(self.instance), "item")
            return f"REFUTED: {self.statement} fails on this instance of {items}:"
        if self.status == "holds":
            return f"HOLDS on the {tested} tested: {self.statement}. This is no proof beyond them."
        prefix = f"UNKNOWN ({self.limit})" if self.status == "unknown" else "BEST FOUND"
        if self.best is None:
            return f"{prefix}: no {'value' if self.maximizing else 'counterexample'} in {tested}."
        row = self.rows[highest(self.rows)] if self.rows else None
        place = f" at {row.label}" if row and row.parameters else ""
        return f"{prefix}: {self.statement} reaches {both(self.best)}{place}, the most in {tested}:"
