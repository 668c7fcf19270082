"""No run changes another's result, or the user's files."""

import json
import sys
from pathlib import Path

import pytest

from runner.execution import run_folder
from tests.runner.helpers import SCRATCHING, SERIAL, tiny_study
from tests.runner.problems.helpers import VARIANT, project, table
from tests.runner.solvers.helpers import column
from tests.support import RUNNER, run

# It visits one more stop for each mark that it finds, and leaves a mark.
MARKING = """
import os, subprocess, tempfile
from pathlib import Path
def solve(problem, seed):
    path = Path({place})
    marks = path.read_text().count("x") if path.exists() else 0
    {mark}
    return [list(range(1, marks + 2))]
"""
PLACES = [
    "'new.txt'",
    "'old.txt'",
    "'data/new.txt'",
    "'data/old.txt'",
    "'data/large.txt'",
    "'.hidden/old.txt'",
    "'../beside/old.txt'",
    "'../new.txt'",
    "__file__).resolve().with_name('old.txt'",
    "tempfile.gettempdir(), 'fixed.txt'",
]
MARKS = {
    "append": "print('x', file=path.open('a'), flush=True)",
    "rename": "Path('draft').write_text('x'); os.replace('draft', path)",
    "shell": "subprocess.run(f'echo x >> {path}', shell=True)",
}


def users_files():
    paths = (path for path in Path("..").resolve().rglob("*") if path.is_file() and "out" not in path.parts)
    return {path: path.read_bytes() for path in paths}


@pytest.fixture
def study(write, monkeypatch):
    for name in ("old.txt", "data/old.txt", ".hidden/old.txt", "../beside/old.txt"):
        write(f"study/{name}", "old")
    write("study/data/large.txt", "-" * (run_folder.LARGEST_COPY + 1))
    path = tiny_study(write, more="seeds: 3", folder="study")
    monkeypatch.chdir("study")
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "mark"),
    [
        *((place, "append") for place in PLACES),
        *((place, "rename") for place in PLACES[3:7]),
        *((place, "shell") for place in PLACES[:4]),
    ],
)
def test_what_a_run_writes_reaches_no_other(cli, study, place, mark):
    Path("mine.py").write_text(MARKING.format(place=place, mark=MARKS[mark]))
    before = users_files()
    cli(study, *SERIAL)
    assert column("score") == ["10"] * 3
    assert users_files() == before
    if "tempfile" not in place:
        kept = [path for folder in column("files") for path in Path("out", folder).rglob("*.txt")]
        assert [path.read_text().count("x") for path in kept] == [1] * 3


@pytest.mark.slow
@pytest.mark.parametrize("portable", ["", "1"])
def test_what_a_run_deletes_or_an_import_makes_is_there_for_the_next(cli, study, monkeypatch, portable):
    monkeypatch.setenv("TOP_SCATTER_PORTABLE", portable)
    Path("mine.py").write_text("""
import os, shutil
os.makedirs("made", exist_ok=True)
log = open("made/log", "w")
def solve(problem, seed):
    assert open("data/old.txt").read() == open(".hidden/old.txt").read() == "old" and not open("made/log").read()
    print("x", file=log, flush=True)
    shutil.rmtree("data"), os.remove(".hidden/old.txt"), os.remove("mine.py"), os.chdir("/")
    return [[1]]
""")
    cli(study, *SERIAL)
    assert column("score") == ["10"] * 3
    assert Path("data/old.txt").exists() and Path(".hidden/old.txt").exists()


@pytest.mark.slow
def test_a_command_starts_from_the_same_files_each_time(cli, study, write):
    write(
        "study/go.sh",
        'cat old.txt new.txt "$TMPDIR/t" | grep -q x && exit 1; echo x | tee -a old.txt new.txt >"$TMPDIR/t"; echo 1',
    )
    cli(tiny_study(write, "solver: command, command: 'sh go.sh {instance}'", "seeds: 3", "study"), *SERIAL)
    assert column("score") == ["10"] * 3
    assert Path("out", column("files")[0], "old.txt").read_text() == "oldx\n"


@pytest.mark.slow
def test_evaluate_has_a_folder_of_its_own_too(cli, write):
    check = "    assert not os.path.exists('scratch')\n    open('scratch', 'w').close()\n    if not set("
    variant = "import os\n" + VARIANT.replace("    if not set(", check)
    cli(project(write, "  a: {solver: 'mine:first'}\nseeds: 2", variant), *SERIAL)
    assert table("runs", "status") == [("ok",)] * 4
    assert not Path("scratch").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "mark"), [("'{}/new.txt'", "append"), ("'data/large.txt'", "shell"), ("'../beside/old.txt'", "shell")]
)
def test_a_file_that_runs_would_share_fails_them(cli, study, place, mark):
    Path("mine.py").write_text(MARKING.format(place=place.format(Path.cwd()), mark=MARKS[mark]))
    cli(study, *SERIAL, status=1)
    assert set(column("score")) <= {"10", ""}
    assert "Runs cannot share a file" in column("error")[-1]


@pytest.mark.slow
def test_a_log_under_its_whole_path_is_the_users_own_affair(cli, study):
    Path("mine.py").write_text(
        f"def solve(problem, seed):\n    open('{Path.cwd()}/old.txt', 'a').write('x')\n    return []"
    )
    cli(study, *SERIAL)
    assert Path("old.txt").read_text() == "oldxxx"
    assert json.loads(cli(study, "--out", "out", "--dry-run", "--json").out)["to_make"] == 0


@pytest.mark.slow
def test_what_is_too_large_to_keep_is_named(cli, study):
    text = "def solve(problem, seed):\n    open('big', 'wb').truncate(10_000_001), open('small', 'w')\n    return []"
    Path("mine.py").write_text(text)
    assert "wrote big beyond the 10 MB" in cli(study, *SERIAL).out
    assert [path.name for path in Path("out", column("files")[0]).iterdir()] == ["small"]


@pytest.mark.slow
def test_numba_compiles_once_for_all_the_runs_of_a_worker(cli, study):
    Path("mine.py").write_text("""
import numba
@numba.njit(cache=True)
def stop(): return 1
def solve(problem, seed):
    return {"routes": [[stop()]], "compiled": len(stop.stats.cache_misses)}
""")
    cli(study, *SERIAL)
    assert column("metric_compiled") == ["1", "0", "0"]
    assert "files" not in Path("out/runs.csv").read_text().partition("\n")[0]


def test_runs_under_a_debugger_leave_nothing(cli, study):
    Path("mine.py").write_text(MARKING.format(place="'new.txt'", mark=MARKS["append"]))
    before, path = users_files(), list(sys.path)
    assert cli(study, "--in-process", "--out", "out").out.count("score 10 ") == 3
    assert (users_files(), sys.path, Path("out").exists()) == (before, path, False)


@pytest.mark.slow
def test_two_workers_on_ray_share_no_scratch_file_and_see_an_edit(write):
    write("mine.py", SCRATCHING), write("weights/extra.txt", "0")
    command = [
        *RUNNER,
        tiny_study(write, "solver: 'mine.py:solve', k: [3, 1]", "seeds: 4"),
        "--workers",
        2,
        "--out",
        "out",
    ]
    run(*command)
    assert column("score") == ["60"] * 4 + ["10"] * 4
    write("weights/extra.txt", "1")
    run(*command)
    assert column("score") == ["100"] * 4 + ["30"] * 4
