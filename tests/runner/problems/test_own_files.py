"""A problem's own data files reach its runs, and one bad instance costs only its own."""

import shutil
from pathlib import Path

import pytest

from runner.backends.dispatch import Backend, run_missing
from runner.experiment.loading import load_experiment
from runner.storage.store import Store
from tests.runner.problems.helpers import SERIAL, VARIANT, project, table

OPENED = ["Path(__file__).with_name('weights.dat')", "Path('weights.dat')"]


def with_weights(write, where, function):
    line = {"read": "    return Instance(target, numbers)", "evaluate": "    if not set(solution)"}[function]
    uses = "target" if function == "read" else "bonus"
    variant = VARIANT.replace(line, f"    {uses} = int({where}.read_text())\n{line}")
    variant = variant.replace("instance.target - sum", "bonus - sum") if function == "evaluate" else variant
    write("weights.dat", "100")
    path = project(write, "  a: {solver: 'mine:first'}", "from pathlib import Path\n" + variant)
    path.write_text(path.read_text() + "\nfiles: [weights.dat]\n" * (function == "evaluate"))
    Path("study").mkdir()
    for each in [each for each in Path().iterdir() if each.name != "study"]:
        shutil.move(each, "study")


@pytest.mark.slow
@pytest.mark.parametrize("function", ["read", "evaluate"])
@pytest.mark.parametrize("where", OPENED)
@pytest.mark.parametrize("folder", [".", "study"])
def test_data_beside_the_problem_is_found_with_or_without_the_folder(
    cli, write, monkeypatch, tmp_path, where, function, folder
):
    with_weights(write, where, function)
    monkeypatch.chdir(folder)
    cli(tmp_path / "study/e.yaml", "--backend", "serial", "--out", tmp_path / "here")
    assert table("runs", "score", folder=tmp_path / "here") == [("94",), ("93",)]

    experiment, store = load_experiment(tmp_path / "study/e.yaml"), Store(tmp_path / "there")
    store.adopt(experiment.plan, experiment.sources)
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("study")
    assert run_missing(experiment.plan, experiment.plan.runs(), experiment.sources, store, Backend("serial"), {})
    assert [record["score"] for record in store.records()] == [94, 93]
    assert "all match" in cli("verify", "there").out


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["raise ValueError", "import os; os._exit(3)"])
@pytest.mark.parametrize("place", ["solver", "evaluate"])
def test_one_bad_instance_fails_alone_in_its_batch(cli, write, fault, place):
    solvers = (
        f"def batch(instances, seed):\n    if {place == 'solver'} and any(each.target == 9 for each in instances):\n"
    )
    solvers += f"        {fault}\n    return [{{'solution': []}} for _ in instances]\n"
    check = f"    if {place == 'evaluate'} and instance.target == 9:\n        {fault}\n    if not set("
    write("data/c.txt", "3 1")
    cli(
        project(write, "  a: {solver: 'mine:batch', batch: 3}", VARIANT.replace("    if not set(", check), solvers),
        *SERIAL,
        status=1,
    )
    assert table("runs", "instance", "status") == [("a", "ok"), ("b", "failed"), ("c", "ok")]


def test_a_report_does_not_replace_an_input(cli, write):
    write("summary.csv", table_text := "instance,best_known\np5.2.h,410\n")
    path = write("e.yaml", "instances: [chao/p5.2.h]\nbest_known: summary.csv\nalgorithms: {a: {}}")
    assert "input file" in cli(path, "--out", ".", status=2).err and Path("summary.csv").read_text() == table_text


def test_in_a_ray_job_a_missing_file_is_explained(cli, write, monkeypatch):
    monkeypatch.chdir(write("working_dir_files/_ray_pkg_1/e.yaml", "instances: [data]\nalgorithms: {a: {}}").parent)
    assert ".gitignore" in cli("e.yaml", status=2).err
