"""The manual's examples work, its links lead somewhere, and its reference is complete."""

import dataclasses
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import runner
import solver
from runner.cli.parser import build_parser
from runner.experiment import schema
from runner.tuning.tuner import Tuner
from solver import read, solve
from solver.formats.fleet import roles as fleet_roles
from solver.formats.options import reference_table
from solver.formats.stops import json_form, roles
from solver.job.parameters import FORMER_NAMES, REMOVABLE
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    """The language, the file's name if it has one, and the text."""
    pattern = rf'^```({"|".join(languages)})(?: title="(.*?)")?\n(.*?)^```'
    return re.findall(pattern, page.read_text(), re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def missing_from(page, names):
    quoted = " ".join(re.findall("`([^`\n]+)`", (ROOT / "docs" / page).read_text()))
    return sorted(set(names) - set(re.findall(r"[\w-]+", quoted)))


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python", "sh", "yaml")], ids=lambda page: page.name)
def test_examples_run(page, cli, write):
    """Blocks marked `console` need a cluster, a download or an installation. One marked `text` is a real output."""
    for folder in ("examples", "experiments") if "researcher" not in page.name else ():
        shutil.copytree(ROOT / folder, folder)
    printed = "".join(path.read_text() for path in (ROOT / "examples").rglob("*") if path.suffix in (".csv", ".yaml"))
    for language, name, text in blocks(page, "python", "sh", "yaml", "csv", "text", "latex"):
        if name:
            write(name, text)
        elif language == "python":
            exec(text, {})
        elif language == "yaml" and "tune:" in text:
            assert Tuner(write("example.yaml", text), None, None).race.most_runs
        elif language == "yaml":
            assert " runs (" in cli(write("example.yaml", text), "--dry-run").out
        elif language == "text":
            assert [line for line in text.splitlines() if line not in printed and line != "..."] == []
        elif language == "latex":
            assert "\\toprule" in Path(re.search(r"input{(.*)}", text)[1]).read_text()
        elif language == "sh":
            for program, *words in map(shlex.split, text.replace("\\\n", "").splitlines()):
                assert program == "top-scatter" and (printed := cli(*words).out)


def test_the_sample_files_hold_the_same_problem(write):
    table, matrix, as_json = (text for *_, text in blocks(ROOT / "docs/files.md", "csv", "json"))
    stops = write("stops.csv", table)
    assert read(stops, budget=20).digest == read(write("stops.json", as_json)).digest
    assert solve(read(stops, budget=20, matrix=write("matrix.csv", matrix))).routes == [["Mill", "Farm"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)', text):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_reference_has_every_command_option_column_and_key():
    parser = build_parser()
    commands = {name: each for name, each in parser._subparsers._group_actions[0].choices.items() if name != "task"}
    flags = [flag for each in (parser, *commands.values()) for flag in each._option_string_actions if flag != "-h"]
    kinds = (schema.ExperimentFile, schema.SlurmSettings, schema.TuneSettings, schema.Range, schema.FileInstance)
    keys = {key for kind in kinds for key in kind.model_fields if f"--{key.strip('_').replace('_', '-')}" not in flags}
    columns = [role for role in (*roles.ROLES, *fleet_roles.ROLES) if not role[-1].isdigit()]
    json_keys = [key.strip("_") for key in json_form.KEYS if f"--{key.strip('_').replace('_', '-')}" not in flags]
    names = [*commands, *flags, *keys, *columns, *json_keys]
    assert missing_from("reference.md", names) == []
    assert missing_from("algorithm.md", [*REMOVABLE, *FORMER_NAMES]) == []


def test_the_reference_has_every_public_name_with_its_arguments_and_fields():
    names = [*solver.__all__, *runner.__all__]
    for each in (getattr(solver, name) for name in solver.__all__ if name != "read"):  # its keywords are the options
        if dataclasses.is_dataclass(each) or inspect.isfunction(each) or each is solver.Problem:
            names += [one.name for one in inspect.signature(each).parameters.values() if one.kind != one.VAR_KEYWORD]
    assert missing_from("python.md", names) == []


def test_troubleshooting_quotes_real_messages():
    source = "".join(path.read_text() for package in ("solver", "runner") for path in (ROOT / package).rglob("*.py"))
    source = re.sub(r'"\s+f?"', "", source).replace("{part}", "the hybrid search").replace("{whose}", "")
    messages = re.findall(r'^\*\*"(.*?)"\*\*', (ROOT / "docs/troubleshooting.md").read_text(), re.MULTILINE)
    assert len(messages) == 10 and [message for message in messages if message not in source] == []


def test_the_reference_has_the_table_of_options():
    assert reference_table() in (ROOT / "docs/reference.md").read_text()
