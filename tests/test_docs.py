"""The manual's examples work, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from runner.tuning.tuner import Tuner
from solver import read, solve
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python", "sh", "yaml")], ids=lambda page: page.name)
def test_examples_run(page, cli, write):
    """Blocks marked `console` are left out: they need a cluster, the benchmark files or an installation."""
    for folder in ("examples", "experiments"):
        shutil.copytree(ROOT / folder, folder)
    for language, text in blocks(page, "python", "sh", "yaml"):
        if language == "python":
            exec(text, {})
        elif language == "yaml" and "tune:" in text:
            assert Tuner(write("example.yaml", text), None, None).race.most_runs
        elif language == "yaml":
            assert " runs (" in cli(write("example.yaml", text), "--dry-run").out
        else:
            for program, *words in map(shlex.split, text.splitlines()):
                assert program == "top-scatter" and cli(*words).out


def test_the_sample_files_hold_the_same_problem(write):
    (_, table), (_, matrix), (_, as_json) = blocks(ROOT / "docs/files.md", "csv", "json")
    stops = write("stops.csv", table)
    assert read(stops, budget=20).digest == read(write("stops.json", as_json)).digest
    assert solve(read(stops, budget=20, matrix=write("matrix.csv", matrix))).routes == [["Mill", "Farm"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)
