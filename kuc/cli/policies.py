"""Commands that judge a policy, or look for the best one."""

from typing import Annotated

import typer

import kuc
from kuc.cli.instances import chosen_policy
from kuc.cli.options import (
    Alpha,
    Certificate,
    CrossCheck,
    Factor,
    File,
    Json,
    Limiting,
    Order,
    PolicyFile,
    Reading,
    Situation,
    Text,
    Tolerance,
    flag,
)
from kuc.cli.output import Extras, finish, guard_outputs, search, write_file
from kuc_core.errors import InputError


def _alpha(instance: "kuc.Instance | kuc.SetInstance", alpha: str | None, factor: bool) -> object:
    """An alpha on the command line is a claim to decide; --factor sets only the file's aside."""
    return instance.exact_alpha if alpha is None and not factor else alpha


def check(
    file: File,
    situation: Situation,
    reading: Reading,
    limits: Limiting,
    order: Order = None,
    policy_file: PolicyFile = None,
    alpha: Alpha = None,
    factor: Factor = False,
    tolerance: Tolerance = None,
    every: Annotated[bool, flag("List every violating interval.", "--all")] = False,
    engine: Annotated[
        str, flag("Default: auto.", metavar="auto|frontier|exhaustive|sat|table")
    ] = "auto",
    cross_check: CrossCheck = False,
    certificate: Certificate = None,
    latex: Annotated[Text, flag("Write the witness as a LaTeX table.", metavar="PATH")] = None,
    as_json: Json = False,
) -> None:
    """Decide whether an order is α-robust, or find its exact factor."""
    guard_outputs([file, order, policy_file], [certificate, latex])
    instance = reading.load(file)
    policy, bar = (
        chosen_policy(instance, order, policy_file),
        _alpha(instance, alpha, factor or tolerance is not None),
    )
    options = {
        "engine": engine,
        "scenario": situation.scenario(instance),
        "cross_check": cross_check,
        "tolerance": tolerance,
    }
    if bar is not None:
        result = search(
            kuc.is_robust,
            limits,
            instance,
            policy,
            bar,
            all_violations=every,
            factor=factor,
            **options,
        )
    elif every:
        raise InputError("--all lists the violations of an alpha; give --alpha")
    else:
        result = search(kuc.robustness, limits, instance, policy, **options)
    extras = Extras(instance)
    extras.certify(result, certificate, limits)
    if latex is not None and result.witness is not None:
        write_file(latex, kuc.to_latex(result.witness), extras)
    elif latex is not None:
        extras.add(f"There is no witness to write to {latex}.")
    finish(result, as_json, extras)


def best(
    file: File,
    situation: Situation,
    reading: Reading,
    limits: Limiting,
    alpha: Alpha = None,
    factor: Factor = False,
    tolerance: Tolerance = None,
    policy: Annotated[
        str, flag("Default: universal.", metavar="universal|adaptive|probing|queries|randomized")
    ] = "universal",
    queries: Annotated[
        int | None, flag("For --policy queries: the most set queries on a path.", metavar="Q")
    ] = None,
    engine: Annotated[
        str, flag("Default: auto.", metavar="auto|search|exhaustive|sat|table")
    ] = "auto",
    forced: Annotated[
        bool, flag("Find the pairs that every such order has alike.", "--forced")
    ] = False,
    seed: Annotated[int, flag("Of the annealing. Default: 0.", metavar="S")] = 0,
    jobs: Annotated[
        int | None, flag("Threads that anneal. Default: all cores.", metavar="J")
    ] = None,
    cross_check: CrossCheck = False,
    certificate: Certificate = None,
    output: Annotated[
        Text,
        flag("Save it as JSON, or an order as .csv or .xlsx.", "-o", "--output", metavar="OUT"),
    ] = None,
    dot: Annotated[
        Text, flag("Write the tree, or the forced pairs, as DOT.", metavar="PATH")
    ] = None,
    as_json: Json = False,
) -> None:
    """Decide whether any policy reaches α, or find the best one."""
    guard_outputs([file], [certificate, output, dot])
    if dot is not None and not forced and policy not in ("adaptive", "probing", "queries"):
        raise InputError(
            "--dot needs a graph to draw: add --forced, or --policy adaptive, probing or queries"
        )
    instance = reading.load(file)
    if output is not None:
        from kuc.saving import require_policy_savable

        require_policy_savable(instance, output, is_order=policy == "universal")
    options = {
        "engine": engine,
        "scenario": situation.scenario(instance),
        "cross_check": cross_check,
        "tolerance": tolerance,
    }
    bar = _alpha(instance, alpha, factor or tolerance is not None)
    extras, code = Extras(instance), None
    options |= {"forced": forced, "factor": factor, "seed": seed, "jobs": jobs, "queries": queries}
    try:
        result = search(kuc.best_policy, limits, instance, policy, bar, **options)
    except KeyboardInterrupt as interrupt:
        if "result" not in vars(interrupt):
            raise
        result, code = vars(interrupt)["result"], 130
    if code is None:
        extras.certify(result, certificate, limits)
    elif certificate is not None:
        extras.alerts.append(f"No certificate was written to {certificate}: it was interrupted.")
    found = result.policy
    if output is not None and found is not None:
        extras.save_policy(instance, found, output)
    graph = kuc.tree_graph(instance, result.tree) if result.tree and dot else result.forced
    if dot is not None and graph is not None:
        write_file(dot, kuc.to_dot(graph), extras)
    for path, thing in ((output, found), (dot, graph)):
        if path is not None and thing is None:
            extras.add(f"There is nothing to write to {path}.")
    finish(result, as_json, extras, code)


def audit(
    certificate: Annotated[
        str, typer.Argument(metavar="CERTIFICATE", help="Written by --certificate.")
    ],
    limits: Limiting,
    export: Annotated[
        Text,
        flag("Write both checkers here, and DIMACS and DRAT if in reach.", metavar="FOLDER"),
    ] = None,
    formal: Annotated[bool, flag("Use the checker that is proved in Lean.", "--formal")] = False,
    as_json: Json = False,
) -> None:
    """Recheck a certificate without any search engine."""
    finish(
        search(kuc.audit_certificate, limits, certificate, export=export, formal=formal), as_json
    )
