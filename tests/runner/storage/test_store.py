import re
import shutil
from pathlib import Path

import pytest

from runner import load_runs
from runner.storage.store import Share, Store, write_whole
from solver import check
from tests.runner.helpers import OUT, OWN, SERIAL, SLOW, SMALL
from tests.support import ROOT, RUNNER, routes_in, rows_of, run, run_with_small_files, stored_lines


@pytest.mark.slow
def test_only_what_is_new_runs_and_nothing_is_mixed_or_lost(cli, write):
    def rerun(text):
        done = cli(write("small.yaml", text), *SERIAL)
        return int(re.search(r"(\d+) to do", done.err)[1]), "Kept but not counted" in done.out

    assert rerun(SMALL) == (12, False)
    assert rerun(grown := SMALL.replace("seeds: 3", "seeds: 4").replace("size: 4", "size: [4, 5]")) == (12, False)
    assert rerun(grown.replace("improvement: 3", "improvement: 4")) == (8, True)
    assert (len(load_runs("out")), load_runs("out", everything=True)["in_plan"].tolist().count(False)) == (24, 8)
    assert rerun(grown) == (0, True)


@pytest.mark.slow
def test_a_changed_instance_or_solver_runs_again_and_is_not_merged(cli, write):
    def rerun(folder="out"):
        cli("in/a.yaml", "--backend", "serial", "--out", folder)
        return [row["score"] for row in rows_of(f"{folder}/runs.csv")]

    write("in/a.yaml", "instances: [{file: a.csv, budget: 9}]\nalgorithms: {own: {solver: 'mine:solve'}}")
    write("in/mine.py", "from helper import STOP\ndef solve(problem, seed):\n    return [[STOP]]")
    write("in/helper.py", "STOP = 1")
    write("in/a.csv", "x,y,score\n0,0,0\n1,0,5\n0,1,6")
    assert rerun() == ["5"]
    shutil.copytree("out", "old")
    write("in/a.csv", "x,y,score\n0,0,0\n1,0,7\n0,1,6")
    assert rerun() == ["7"]
    assert "the instance 'a' differs" in cli("report", "old", "out", status=2).err
    write("in/helper.py", "STOP = 2")
    assert rerun() == ["6"] and len(stored_lines(OUT)) == 3


@pytest.mark.slow
def test_a_torn_or_damaged_record_runs_again(cli, write):
    cli(path := write("small.yaml", SMALL), *SERIAL)
    expected, (file,) = routes_in(OUT), OUT.glob("store/runs/*")
    file.write_bytes(b"\0" * 50 + file.read_bytes()[50:-20])
    assert "10 done, 0 failed, 2 missing" in cli("status", "out", status=1).out
    error = cli(path, *SERIAL).err
    assert "2 to do" in error and "line 1 is damaged" in error and routes_in(OUT) == expected


@pytest.mark.slow
def test_a_newer_format_is_refused(cli, write):
    cli(write("small.yaml", SMALL), *SERIAL)
    write("out/store/runs/new.jsonl", stored_lines(OUT)[0].replace('"format":6', '"format":7'))
    assert "newer top-scatter" in cli("report", "out", status=2).err


@pytest.mark.slow
def test_results_stored_in_format_1_open_whole(cli, with_plots):
    shutil.copytree(ROOT / "tests/stored/format-1", "old")
    cli("report", "old", status=1)
    runs = load_runs("old")
    assert runs["status"].tolist() == ["ok", "ok", "failed", "failed"] and runs["score"].tolist()[:2] == [560, 560]
    assert runs["trace"][0][-1][1] == 560 and Path("old/export/map.svg").exists()


@pytest.mark.slow
def test_results_stored_in_format_2_open_whole(cli, with_plots):
    shutil.copytree(ROOT / "tests/stored/format-2", "old")
    assert "proof 1 of 1" in cli("report", "old", status=1).out
    runs = load_runs("old").set_index("algorithm")
    assert runs["peak_memory_mb"].isna().all() and runs["primal_integral"].notna().sum() == 1
    assert runs["status"].tolist() == ["ok", "ok", "failed"] and runs.loc["proof", "optimal"]
    assert runs.loc["program", "routes"] == [["Palace"]] and "no luck" in runs.loc["broken", "output"]
    assert "baseline program" in Path("old/report.html").read_text() and Path("old/export/map.svg").exists()


@pytest.mark.slow
def test_results_stored_in_format_3_open_whole(cli, with_plots):
    shutil.copytree(ROOT / "tests/stored/format-3", "old")
    cli("report", "old")
    (stored,) = load_runs("old").itertuples()
    problem = Store(Path("old")).problem(stored.digest)
    assert problem.digest == stored.digest and "breaks" in problem.extensions and stored.peak_memory_mb > 0
    assert check(problem, stored.routes).score == stored.score == 9


def test_results_stored_in_format_4_open_whole(cli):
    shutil.copytree(ROOT / "tests/stored/format-4", "old")
    assert "First[count=2] has the lowest mean gap" in cli("report", "old").out
    assert load_runs("old")[["solution", "score", "metric_steps"]].iloc[2].tolist() == [[4, 6], -2, 7]


def test_results_stored_in_format_5_open_whole():
    shutil.copytree(ROOT / "tests/stored/format-5", "old")
    (stored,) = load_runs("old").itertuples()
    problem = Store(Path("old")).problem(stored.digest)
    assert problem.digest == stored.digest and problem.traffic
    assert check(problem, stored.routes).score == stored.score == 12


@pytest.mark.slow
def test_a_full_disk_loses_nothing(write):
    write("slow.py", SLOW)
    command = [*RUNNER, write("a.yaml", OWN.format(seeds=20, module="slow")), *SERIAL]
    done = run_with_small_files(6000, *command)
    assert done.returncode == 1 and "Cannot write" in done.stderr and "Traceback" not in done.stderr
    assert 0 < len(stored_lines(OUT)) < 20
    run(*command)
    assert len(stored_lines(OUT)) == 20


def test_a_shard_skips_other_shards_files_but_not_runs_from_another_division(cli, write):
    write("slow.py", SLOW)
    path = write("a.yaml", OWN.format(seeds=6, module="slow"))
    cli(path, "--shard", "0/3", "--out", "out")
    assert "3 runs, 1 done, 2 to do" in cli(path, "--shard", "1/2", "--out", "out").err
    plan = Store(OUT).plan()
    keys = {run.key for run in plan.runs()}
    assert len(Store(OUT).done(plan, keys)) == 4
    assert len(Store(OUT, Share(plan.division(2), 0)).done(plan, keys)) == 2
    assert "6 runs, 4 done, 2 to do" in cli(path, *SERIAL).err


def test_a_file_that_is_written_again_keeps_its_mode_and_its_links(write):
    write("private", "old").chmod(0o600)
    Path("link").symlink_to("private")
    write_whole(Path("link"), "new")
    assert (Path("private").read_text(), Path("private").stat().st_mode & 0o777) == ("new", 0o600)
