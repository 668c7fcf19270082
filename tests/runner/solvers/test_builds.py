import json
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.study import write_study
from tests.support import need, rows_of, run


@pytest.fixture
def study(write, monkeypatch, tmp_path):
    monkeypatch.setattr("runner.solvers.builds.user_cache_path", lambda _: tmp_path / "cache")
    return write_study(write)


@pytest.mark.slow
@pytest.mark.usefixtures("with_plots")
def test_a_study_goes_from_two_revisions_to_latex(cli, study):
    file, commits = study
    assert cli(file, "--backend", "serial", "--out", "out").err.count("Building") == 2
    assert {row["algorithm"]: row["solver_commit"] for row in rows_of("out/runs.csv")} == commits
    instances = [row for row in rows_of("out/instances.csv") if row["algorithm"] == "old"]
    assert [(row["instance"], row["set"], row["instance_size"]) for row in instances[:3]] == [
        (f"u{size}", "uniform", str(size)) for size in (60, 120, 240)
    ]
    groups = [row for row in rows_of("out/groups.csv") if row["algorithm"] == "old"]
    assert [row["group"] for row in groups] == ["60", "120", "240", "loose", "tight"]
    assert float(groups[0]["mean_score"]) == (float(instances[0]["avg"]) + float(instances[3]["avg"])) / 2
    made = {path.name for path in Path("out/export").iterdir()}
    assert {"scatter.pdf", "profile.pdf", "scaling.pdf", "by-set.tex", "by-size.tex", "by-fit.tex"} <= made
    assert "marks the best score of this experiment" in Path("out/export/journal.md").read_text()

    again = cli(file, "--dry-run", "--json", "--out", "out")
    assert "Building" not in again.err and json.loads(again.out)["to_make"] == 0
    cli("verify", "out"), cli("archive", "out", "study.zip")
    zipfile.ZipFile("study.zip").extractall("unpacked")
    shutil.rmtree("cache"), shutil.rmtree("study")
    packed = cli("unpacked/experiment.yaml", "--dry-run", "--json", "--out", "unpacked/results/study")
    assert json.loads(packed.out)["stored"] == 24

    need(shutil.which("pdflatex"), "needs LaTeX")
    for name in ("all-tables", "all-figures"):
        run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", f"{name}.tex", cwd="out/export")


def test_a_failed_build_shows_its_output_before_any_run(cli, study):
    file, _ = study
    text = file.read_text()
    file.write_text(text.replace("gcc pack.c", "gcc lost.c"))
    assert "lost.c: No such file" in cli(file, "--out", "out", status=2).err and not Path("out").exists()
    file.write_text(text.replace("main", "mian"))
    assert "no revision 'mian'" in cli(file, "--out", "out", status=2).err
