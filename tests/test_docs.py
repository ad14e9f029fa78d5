"""Run the manual. docs/architecture.md lists the kinds of code block."""

import doctest
import re
from pathlib import Path

import pytest
import typer

import kuc
import run
from kuc.cli.app import application
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?(.*?)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def piped(cli, line):
    outcome = None
    for command in line.split(" | "):
        outcome = cli(command.removeprefix("kuc "), outcome.out if outcome else "")
    return outcome


def check_command(cli, line, shown):
    outcome = piped(cli, line)
    if shown.startswith("kuc: error"):
        assert (outcome.code, outcome.err) == (2, shown), line
        return
    is_false = outcome.out.startswith(("VIOLATED", "IMPOSSIBLE", "REFUTED", "INVALID"))
    assert outcome.code == is_false, f"{line}\n{outcome.err}"
    if shown:
        matches = doctest.OutputChecker().check_output(shown, outcome.out, doctest.ELLIPSIS)
        assert matches, f"{line}\n{outcome.out}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in text_of(page)], ids=lambda page: page.name
)
def test_commands_print_what_the_page_shows(page, cli, request):
    for language, note, body in BLOCK.findall(text_of(page)):
        if note.startswith("file="):
            Path(note.removeprefix("file=")).write_text(body, encoding="utf-8")
        if note.startswith("from="):
            assert body in text_of(ROOT / note.removeprefix("from="))
        for line, shown in COMMAND.findall(body) if language == "console" else ():
            if note == "slow" and not request.config.getoption("--slow"):
                assert piped(cli, f"{line} --time-limit 0.001").code == 3, line
            else:
                check_command(cli, line, shown)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```pycon" in text_of(page)], ids=lambda page: page.name
)
def test_python_examples(page, folder):
    blocks = (body for language, _, body in BLOCK.findall(text_of(page)) if language == "pycon")
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert tried and not failed


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_reference_has_every_flag_and_every_public_name():
    reference = text_of(ROOT / "docs/commands.md") + text_of(ROOT / "docs/formats.md")
    commands = typer.main.get_command(application()).commands.values()
    flags = {flag for c in commands for p in c.params for flag in p.opts if flag.startswith("--")}
    assert flags - set(re.findall(r"--[a-z-]+", reference)) == set()
    assert set(kuc.__all__) - set(re.findall(r"`(\w+)", text_of(ROOT / "docs/api.md"))) == set()


def test_each_command_is_led_by_an_example():
    sections = dict(
        re.findall(r"^## (\w+)\n\n((?s:.*?))\n\n", text_of(ROOT / "docs/commands.md"), re.M)
    )
    for name in typer.main.get_command(application()).commands:
        assert sections[name].startswith("```console") and f"$ kuc {name} " in sections[name]


def test_the_citation_has_the_current_version():
    assert f"\nversion: {kuc.__version__}\n" in text_of(ROOT / "CITATION.cff")


def test_the_tour_shows_a_violation_and_a_verified_reduction(cli):
    outcomes = [cli(line) for line, _ in run.TOUR]
    assert [outcome.code for outcome in outcomes] == [code for _, code in run.TOUR]
    assert [outcome.out.split(":")[0] for outcome in outcomes] == ["VIOLATED", "VERIFIED"]


def test_results_have_the_attributes_that_the_reference_lists():
    rows = re.findall(
        r"^\| `(\w+(?:Result|tion))` \| (`\w+`, .*) \|$", text_of(ROOT / "docs/api.md"), re.M
    )
    assert len(rows) == 8
    for name, listed in rows:
        kind = getattr(kuc, name)
        assert set(re.findall(r"\w+", listed)) <= {*dir(kind), *kind.__dataclass_fields__}
