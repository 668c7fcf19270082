"""A password or token in a URL is in no file that we write."""

import zipfile
from pathlib import Path

import pytest

from solver.text import without_secrets
from tests.runner.helpers import SERIAL, tiny_study
from tests.runner.solvers.helpers import column

URL = "https://me:hunter2@example.org/a?size=3&api_key=hunter2"


@pytest.mark.parametrize(
    ("text", "public"),
    [
        (URL, "https://***@example.org/a?size=3&api_key=***"),
        ("{roads: http://me:p@ssw'o$rd@host:5000, budget: 3}", "{roads: http://***@host:5000, budget: 3}"),
        ("'https://ghp_abc@example.org/a.git'", "'https://***@example.org/a.git'"),
        ("http://me:a/b@host/c", "http://***@host/c"),
        ("postgresql://:pw@db/x", "postgresql://***@db/x"),
        ("http://host/?k=0123456789abcdef0&n=2", "http://host/?k=***&n=2"),
        *((each, each) for each in ("ssh://git@host/a", "http://host:5000/a@b", "https://host/@me", "me:you@host")),
    ],
)
def test_only_the_secret_is_left_out(text, public):
    assert without_secrets(text) == without_secrets(public) == public


@pytest.mark.slow
def test_a_parameter_reaches_the_solver_and_no_file(cli, write):
    text = """
        def solve(problem, seed, url):
            print(url)
            assert seed == 1, url
            return [[url.count("hunter")]]
    """
    write("mine.py", text)
    path = tiny_study(write, f"solver: 'mine.py:solve', url: ['{URL}']", "seeds: 2")
    cli(path, *SERIAL, status=1)
    assert "1 done, 1 to do" in cli(path, *SERIAL, status=1).err
    cli("report", "out", status=1), cli("verify", "out"), cli("archive", "out", "a.zip")
    zipfile.ZipFile("a.zip").extractall("out/unpacked")
    assert column("routes")[0] == "[[2]]"
    assert [path for path in Path("out").rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()] == []
    assert "environment variable" in cli("slurm", path, status=2).err


@pytest.mark.parametrize("file", ["mine.py", "named.txt"])
def test_a_file_that_would_be_stored_with_one_is_refused(cli, write, file):
    write("mine.py", "def solve(problem, seed): f'http://{problem}:{seed}@host?key={seed}'"), write("named.txt", "")
    path = tiny_study(write, "solver: 'mine.py:solve', files: [named.txt]")
    cli(path, "--dry-run")
    write(file, f"{Path(file).read_text()}\nURL = '{URL}'")
    assert f"{file} would be stored" in cli(path, "--dry-run", status=2).err


@pytest.mark.slow
def test_data_that_a_run_read_is_not_stored_with_one(cli, write):
    write("mine.py", "def solve(problem, seed):\n    open('.env'), open('a.json')\n    return []")
    write(".env", "KEY=hunter2"), write("a.json", f'"{URL}"')
    cli(tiny_study(write), *SERIAL)
    assert ".env, a.json, which the archive lacks" in cli("archive", "out", "a.zip").err
    zipfile.ZipFile("a.zip").extractall("out/unpacked")
    assert [path for path in Path("out").rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()] == []
