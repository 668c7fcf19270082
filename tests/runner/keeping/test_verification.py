import json
import shutil
from pathlib import Path

import pytest

from tests.runner.problems.helpers import SERIAL, project
from tests.support import ROOT


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5, 6])
def test_the_stores_of_all_releases_pass(cli, version):
    assert "all match their records" in cli("verify", ROOT / f"tests/stored/format-{version}").out


def edit(change):
    path = next(Path("out/store/runs").iterdir())
    first, *others = path.read_text().splitlines(keepends=True)
    path.write_text(json.dumps(json.loads(first) | change) + "\n" + "".join(others))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"score": 9999}, "has the score 9999"),
        ({"routes": [[1, 1]]}, "invalid solution"),
        ({"lengths": [1]}, "has the lengths [1]"),
        ({"seed": 77}, "not that of its key"),
        ({"optimal": True, "upper_bound": 1e9}, "marked as optimal"),
    ],
)
def test_an_edited_record_is_found(cli, change, message):
    shutil.copytree(ROOT / "tests/stored/format-3", "out")
    edit(change)
    assert message in cli("verify", "out", status=1).out


@pytest.mark.slow
def test_an_own_problem_is_checked_by_its_stored_code(cli, write):
    cli(project(write, "  first: {solver: 'mine.py:first'}\n"), *SERIAL)
    Path("variant.py").unlink()
    cli("verify", "out")
    edit({"metrics": {"chosen": 5}})
    next(Path("out/store/files").iterdir()).write_text("0 4 5")
    found = cli("verify", "out", status=1).out
    assert "is missing or changed" in found and ("5 for chosen" in found or "has the score" in found)


@pytest.mark.slow
def test_edited_or_deleted_code_is_found(cli, write):
    cli(project(write, "  a: {solver: 'mine:first'}"), *SERIAL)
    source = next(Path("out/store/sources").glob("*/mine.py"))
    source.write_text(source.read_text() + "x = 1\n")
    assert "mine.py" in cli("verify", "out", status=1).out
    shutil.rmtree("out/store/sources")
    assert "variant.py" in cli("verify", "out", status=1).out


@pytest.mark.slow
@pytest.mark.parametrize("field", ["key", "parameters"])
def test_runs_that_are_swapped_between_algorithms_are_found(cli, write, field):
    cli(project(write, "  a: {solver: 'mine:first', count: [1, 2]}"), *SERIAL)
    path = next(Path("out/store/runs").iterdir())
    one, other, *rest = map(json.loads, path.read_text().splitlines())
    assert one["instance"] == other["instance"]
    one[field], other[field] = other[field], one[field]
    path.write_text("".join(json.dumps(record) + "\n" for record in (one, other, *rest)))
    assert "2 differences" in cli("verify", "out", status=1).out
