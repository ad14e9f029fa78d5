"""Commands about reductions and the paper's statements."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

import kuc
from kuc.cli.options import Certificate, Json, Limiting, Output, Reading, Spreading, Text, flag
from kuc.cli.output import Extras, deliver, finish, guard_outputs, note, search, write, write_file
from kuc_core.errors import InputError, located

if TYPE_CHECKING:
    from kuc_core.sources import Source

_RULES = "lemma5.1, thm5.2, thm5.3, thm5.4, partition, 3sat, or path.py:name."
Rule = Annotated[str, typer.Argument(metavar="RULE", help=_RULES)]
SourceFile = Annotated[
    Text, typer.Argument(metavar="FILE", help="JSON, DIMACS, a list of weights or items.")
]
RuleAlpha = Annotated[Text, flag("For thm5.2. Default: 3/2.", metavar="A")]


def _require_no_reading(reading: Reading) -> None:
    for name, given in asdict(reading).items():
        if given != getattr(Reading(), name):
            raise InputError(f"--{name.replace('_', '-')} does not apply: no file is read")


@dataclass(frozen=True)
class Given:
    weights: Annotated[Text, flag("The weights, in place of a file.", metavar="2,4,6")] = None
    target: Annotated[Text, flag("The SUBSETSUM target, or: capacity.", metavar="T")] = None
    clauses: Annotated[Text, flag("A formula, in place of a file.", metavar="'1 -2,2 3'")] = None
    problem: Annotated[
        Text, flag("The source problem, such as partition.", "--from", metavar="PROBLEM")
    ] = None

    def source(self, rule: str, file: str | None, reading: Reading) -> "Source":
        from kuc_core.files.source_files import without_capacity
        from reductions.graph import problem_of, resolve_rule
        from reductions.rule import SOURCES, problem_named

        wanted = (
            resolve_rule(rule).source
            if self.problem is None
            else problem_named(self.problem, SOURCES)
        )
        source = self._read(file, reading)
        if wanted == "partition" and file is not None:
            source = without_capacity(source, file)
        if isinstance(source, kuc.Partition) and wanted != "partition":
            raise InputError(
                "there is no target: give --target, or --from partition to ask for half the total"
            )
        if self.problem is not None and wanted not in problem_of(source):
            raise InputError(
                f"--from {wanted} does not match the input, which is {problem_of(source)}"
            )
        return source

    def _read(self, file: str | None, reading: Reading) -> "Source":
        if sum(part is not None for part in (file, self.weights, self.clauses)) != 1:
            raise InputError(
                "give exactly one source: a file, --weights with --target, or --clauses"
            )
        if file is not None:
            return kuc.load_source(file, self.target, **asdict(reading))
        _require_no_reading(reading)
        if self.clauses is not None:
            return self._formula(self.clauses)
        weights = self.weights.split(",") if self.weights else []
        if any(len(weight) == 3 and weight.startswith("0") for weight in weights[1:]):
            raise InputError("--weights: commas separate weights, so write 1000 and not 1,000")
        with located("--weights and --target"):
            return (
                kuc.Partition(weights)
                if self.target is None
                else kuc.SubsetSum(weights, self.target)
            )

    def _formula(self, text: str) -> "kuc.ThreeSat":
        from reductions.source_space import formula_of

        if self.target is not None:
            raise InputError("--target does not apply to --clauses")
        try:
            clauses = [[int(word) for word in clause.split()] for clause in text.split(",")]
        except ValueError:
            raise InputError(
                "--clauses: write literals as in DIMACS, with commas between clauses"
            ) from None
        if not all(clauses):
            raise InputError("--clauses: a clause is empty")
        with located("--clauses"):
            return formula_of(clauses)


@dataclass(frozen=True)
class Sweeping:
    max_items: Annotated[
        int | None, flag("Most weights or clauses.", metavar="N", panel="Sweep")
    ] = None
    max_weight: Annotated[
        int | None, flag("Largest weight or variable.", metavar="W", panel="Sweep")
    ] = None
    samples: Annotated[
        int | None, flag("Draw this many, half of them yes.", metavar="K", panel="Sweep")
    ] = None
    seed: Annotated[int, flag("Default: 0.", metavar="S", panel="Sweep")] = 0


def reduce(
    rule: Rule,
    given: Given,
    reading: Reading,
    file: SourceFile = None,
    alpha: RuleAlpha = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Build a reduction's target instance, as a file that the other commands read."""
    from reductions.graph import resolve_rule, rules_for

    guard_outputs([file, rule], [output])
    source = given.source(rule, file, reading)
    target = kuc.reduce(rule, source, alpha=alpha)
    if source.layout:
        note(f"input read as: {source.layout}")
    note("applied " + ", then ".join(step.name for step in rules_for(resolve_rule(rule), source)))
    deliver(target, output, as_json)


def verify(
    rule: Rule,
    given: Given,
    sweeping: Sweeping,
    spreading: Spreading,
    reading: Reading,
    limits: Limiting,
    file: SourceFile = None,
    alpha: RuleAlpha = None,
    engine: Annotated[
        str, flag("The engine for the target, as in check or best.", metavar="NAME")
    ] = "auto",
    certificate: Certificate = None,
    sweep: Annotated[bool, flag("Try many sources.", "--sweep", panel="Sweep")] = False,
    as_json: Json = False,
) -> None:
    """Check that a reduction gives the right answer, on one instance or on many."""
    if sweep:
        if any(
            x is not None for x in (file, given.weights, given.target, given.clauses, certificate)
        ):
            raise InputError(
                "--sweep makes its own sources; it takes no source and no --certificate"
            )
        _require_no_reading(reading)
        options = asdict(sweeping) | asdict(spreading)
        finish(
            search(
                kuc.sweep, limits, rule, source=given.problem, alpha=alpha, engine=engine, **options
            ),
            as_json,
        )
    if sweeping != Sweeping() or spreading != Spreading():
        raise InputError(
            "--max-items, --max-weight, --samples, --seed, --jobs and --scheduler need --sweep"
        )
    guard_outputs([file, rule], [certificate])
    source = given.source(rule, file, reading)
    result, extras = (
        search(kuc.verify, limits, rule, source, alpha=alpha, engine=engine),
        Extras(source),
    )
    extras.certify(result, certificate, limits)
    finish(result, as_json, extras)


def rules(
    source: Annotated[
        Text, flag("Show the path from this problem.", "--from", metavar="PROBLEM")
    ] = None,
    target: Annotated[
        Text, flag("Show the path to this problem.", "--to", metavar="PROBLEM")
    ] = None,
    dot: Annotated[Text, flag("Write the graph as DOT; - prints it.", metavar="PATH")] = None,
    as_json: Json = False,
) -> None:
    """List the reductions and their sizes, or a path between two problems."""
    listed, extras = kuc.list_rules(source, target), Extras()
    if dot is not None:
        text = kuc.to_dot(
            kuc.rule_graph().edge_subgraph((r.source, r.target) for r in listed.rules)
        )
        if dot == "-":
            write(text)
            return
        write_file(dot, text, extras)
    finish(listed, as_json, extras)


def claims(
    limits: Limiting,
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="ID", help="Such as 3.3 or 5.4. Default: all."),
    ] = None,
    thorough: Annotated[bool, flag("Use larger bounds and more samples.", "--thorough")] = False,
    as_json: Json = False,
) -> None:
    """Test the paper's numbered statements, and say what the evidence is."""
    finish(search(kuc.run_claims, limits, ids or (), thorough=thorough), as_json)
