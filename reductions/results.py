"""The answers of the verifier and of sweeps."""

from dataclasses import dataclass
from typing import Any

from kuc_core.instance import Instance, Order
from kuc_core.numbers import Number, both, brief, show, to_sympy
from kuc_core.packing import Witness
from kuc_core.sources import Source, SubsetSum, ThreeSat
from kuc_core.summary import Part, Summary, counted, listing, name_listing
from reductions.chain import Chain
from reductions.graph import flips
from reductions.rule import PROBLEMS, Solution
from solvers.verdict import Verdict

_WORDS = {True: "yes", False: "no", None: "not decided"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Verification(Verdict):
    """`status` is verified, refuted or unknown. Each answer is that of its own problem.

    If not `target_solved`, no engine finished the target, and `target_answer` rests on the source's
    witness alone, carried forward and checked. `solution` is a witness of the source: the target's
    pulled back, if "backward" is in `maps_checked`.
    """

    chain: Chain
    source_answer: bool | None
    target_answer: bool | None
    target_solved: bool
    solution: Solution | None
    target_witness: Any  # a ProblemWitness or None; the last rule decides which kind
    witness: Witness | None
    robust_order: Order | None
    engine: str | None
    maps_checked: tuple[str, ...]
    failures: tuple[str, ...]

    @property
    def source(self) -> Source:
        return self.chain.source

    @property
    def target(self) -> Any:
        """An Instance or a Source, as the last rule decides."""
        return self.chain.target

    @property
    def subset(self) -> tuple[int, ...] | None:
        """The user's own weights that solve the source."""
        if self.solution is None or isinstance(self.source, ThreeSat):
            return None
        return tuple(self.source.weights[position] for position in sorted(self.solution))

    @property
    def _literals(self) -> list[int] | None:
        if self.solution is None or not isinstance(self.source, ThreeSat):
            return None
        return [k if is_true else -k for k, is_true in enumerate(self.solution, 1)]

    @property
    def blocking_capacities(self) -> tuple[Number, ...]:
        is_existence = self.chain.rules[-1].target.endswith("existence")
        violations = self.target_witness if is_existence else None
        return tuple(to_sympy(violation.capacity) for violation in violations or ())

    def to_json(self) -> dict[str, Any]:
        document = super().to_json() | {
            "rules": [rule.name for rule in self.chain.rules],
            "source_answer": self.source_answer,
            "target_answer": self.target_answer,
            "target_solved": self.target_solved,
            "witness": None if self.witness is None else self.witness.to_json(),
            "subset": None if self.subset is None else list(map(show, self.subset)),
            "maps_checked": list(self.maps_checked),
            "failures": list(self.failures),
            "engine": self.engine,
        }
        if self._literals is not None:
            document["assignment"] = self._literals
        if isinstance(self.target, Instance):
            document |= {"alpha": show(self.target.exact_alpha), "target_items": len(self.target)}
        if self.blocking_capacities:
            document["blocking_capacities"] = list(map(show, self.blocking_capacities))
        if self.robust_order is not None:
            document["order"] = self.target.named(self.robust_order)
        return document

    def summary(self) -> Summary:
        first, last = self.chain.rules[0], self.chain.rules[-1]
        target = str(self.target.summary().headline)
        if isinstance(self.target, Instance):
            target += f", α = {both(self.target.exact_alpha)}"
        relation = "the opposite answer" if flips(self.chain.rules) else "the same answer"
        path = " → ".join(rule.name for rule in self.chain.rules)
        asked, translated = PROBLEMS[first.source].question, PROBLEMS[last.target].question
        details: list[Part] = [
            f"Source: {self.source}. {asked} {_WORDS[self.source_answer]}",
            f"Rules: {path}, which must give {relation}",
            f"Target: {target}. {translated} {_WORDS[self.target_answer]}",
            *self._evidence(),
            *(f"Failure: {failure}" for failure in self.failures),
        ]
        return Summary(self._headline(last.name), details)

    def _headline(self, name: str) -> str:
        if self.status == "refuted":
            cause = self.failures[0].removeprefix(f"{name}: ")
            return f"REFUTED: {name} fails on this instance: {cause}."
        if self.status == "unknown":
            return (
                f"UNKNOWN: stopped at the {self.limit}; --time-limit and --memory-limit allow more."
            )
        if not self.target_solved:
            return (
                "VERIFIED, forward direction only: the source's witness gives a checked witness "
                f"of the target. No engine finished the target within the {self.limit}."
            )
        return f"VERIFIED: {name} gives the right answer on this instance."

    def _evidence(self) -> list[Part]:
        lines: list[Part] = []
        if self.witness is not None:
            shown = self.witness.summary("optimum" if self.target_solved else "rival")
            lines += [shown.headline, *shown.details]
        if self.blocking_capacities:
            capacities = listing(list(map(both, self.blocking_capacities)))
            lines.append(f"No order serves all of these capacities: {capacities}")
        if self.robust_order is not None:
            lines.append(f"A robust order: {name_listing(self.target.named(self.robust_order))}")
        origin = (
            "Pulled back to the source"
            if "backward" in self.maps_checked
            else "The source's solution"
        )
        if self.subset is not None:
            terms = " + ".join(map(brief, self.subset)) or "the empty subset"
            lines.append(f"{origin}: {terms} = {brief(sum(self.subset))}")
        if self._literals is not None:
            lines.append(f"{origin}: {' '.join(map(str, self._literals))}")
        if self.source_answer:
            lines.append(f"Witness maps checked: {', '.join(self.maps_checked) or 'none'}.")
        return lines + [f"Engine for the target: {self.engine}."] * (self.engine is not None)


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepResult(Verdict):
    """`status` is verified, refuted or unknown. `yes` and `no` count the source's answers."""

    rule: str
    space: str
    yes: int
    no: int
    undecided: int
    notes: tuple[str, ...]
    failure: Verification | None = None
    command: str | None = None

    @property
    def tested(self) -> int:
        return self.yes + self.no

    @property
    def counterexample(self) -> Source | None:
        return None if self.failure is None else self.failure.source

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample
        return super().to_json() | {
            "tested": self.tested,
            "yes": self.yes,
            "no": self.no,
            "undecided": self.undecided,
            "space": self.space,
            "notes": list(self.notes),
            "counterexample": None if found is None else found.to_json(),
            "failures": list(self.failure.failures) if self.failure is not None else [],
            "command": self.command,
        }

    def summary(self) -> Summary:
        count = f"{counted(self.tested, 'instance')} ({self.yes:,} yes, {self.no:,} no)"
        details: list[Part] = [f"Space: {self.space}.", *self.notes]
        if self.failure is not None:
            evidence = [*self.failure.summary().details, f"Reproduce: {self.command}"]
            headline = f"REFUTED: {self.rule} fails. The smallest failure found, after {count}:"
            return Summary(headline, [*evidence, *details])
        if self.status == "unknown":
            return Summary(
                f"UNKNOWN: no failure in {count}, but the {self.limit} was reached.", details
            )
        return Summary(f"VERIFIED: {self.rule} passed every check on {count}.", details)


def source_flags(source: Source) -> list[str]:
    """The flags that give `source` on the command line."""
    if isinstance(source, ThreeSat):
        return ["--clauses=" + ",".join(" ".join(map(str, clause)) for clause in source.clauses)]
    ending = (
        ["--target", show(source.target)]
        if isinstance(source, SubsetSum)
        else ["--from", "partition"]
    )
    return ["--weights", ",".join(map(show, source.weights)), *ending]
