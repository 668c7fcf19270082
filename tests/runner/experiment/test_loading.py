import pytest

from runner.experiment.loading import load_experiment
from runner.tuning.tuner import Tuner
from tests.support import ROOT

START = "instances: [chao/p5.2.a]\nalgorithms:\n  ss:\n    solver: paper\n"


TEN = "[2, 3, 4, 5, 6, 7, 8, 9, 10, 11]"


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 60))


STOPS = "id,x,y,score\n0,0,0,0\n007,1,0,1\n7,2,0,1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "seed: 3\n", "line 5: unknown key 'seed'. Did you mean 'seeds'?"),
        (START + "    refset_sise: 3\n", "line 5: unknown key 'refset_sise'. Did you mean 'refset_size'?"),
        (START + "    solver: hybrid\n", "line 5: the key 'solver' is repeated from line 4"),
        (START + "    refset_size: [10, 60]\n", "line 5: refset_size (60) must not be above population_size (50)"),
        (START + "    time_limit: no\n", "line 5: time_limit must be a number of seconds above 0, not 'no'"),
        (START + "    refset_size: []\n", "line 5: refset_size needs at least one value"),
        (START + "seeds: [1, 1]\n", "line 5: the seed 1 is repeated"),
        (START + "seeds: 0\n", "line 5: seeds must be"),
        (START + "name: ../up\n", "line 5: the name '../up' cannot name a folder"),
        (START + "slurm:\n  partiton: a\n", "line 6: unknown key 'partiton'. Did you mean 'partition'?"),
        (START + "\tseeds: 3\n", "Indent with spaces"),
        (START + f"    refset_size: {TEN}\n    population_size: {TEN}\nseeds: 200000\n", "20,000,000 runs"),
        (START.replace("p5.2.a", "p9.*"), "line 1: 'chao/p9.*' matches no instance"),
        (START.replace("p5.2.a", "papr"), "Did you mean 'chao/paper'?"),
        (START.replace("paper", "nowhere:solve"), "line 4: the module 'nowhere' was not found"),
        (START.replace("paper", "pyvrp"), "missing a required argument: 'time_limit'"),
        (
            START.replace("chao/p5.2.a", "{file: x/a.csv, budget: 3}, {file: x/a.csv, budget: 4}"),
            "line 1: two instances are named 'a'",
        ),
        (START.replace("chao/p5.2.a", "{file: x/a.csv, budgt: 3}"), "Did you mean 'budget'?"),
        (START.replace("chao/p5.2.a", "x/a.csv"), "has no budget"),
        ("instances: [chao]\n", "the key 'algorithms' is missing"),
        (BOMB, "expands to over 1,000,000 values"),
        ("a: &a [*a]\n", "an alias contains itself"),
        ("a: !!python/object/apply:os.getcwd []\n", "is not supported"),
    ],
)
def test_a_mistake_gets_one_message_and_nothing_is_written(cli, write, tmp_path, text, message):
    write("x/a.csv", STOPS)
    error = cli(write("bad.yaml", text), status=2).err
    assert message in error and "bad.yaml" in error and error.count("\n") == 1 + error.count("  # ")
    assert not (tmp_path / "results").exists()


def test_grids_numbers_aliases_and_file_options(write):
    write("in/stops.csv", STOPS)
    text = """
        instances:
          - chao/p6.2.[a-c]
          - chao/p6.2.a
          - {file: stops.csv, budget: 1e1, start: 007, open_end: yes}
        seeds: [4, 9]
        algorithms:
          no: &base {solver: paper, time_limit: 1e-3}
          ss: {<<: *base, refset_size: [10, 20], max_no_improvement: [5, 6]}
    """
    experiment = load_experiment(
        write("in/analysis.yaml", text.replace("\n", "\r\n").replace("        ", ""), "utf-16")
    )
    plan = experiment.plan
    assert (plan.name, len(plan)) == ("analysis", 5 * 4 * 2)
    assert [algorithm.label for algorithm in plan.algorithms[:2]] == ["no", "ss[refset_size=10,max_no_improvement=5]"]
    assert plan.algorithms[1].parameters["time_limit"] == 0.001
    own = experiment.sources[plan.instances[-1].digest]
    assert (own.start, own.end, own.budget) == (1, None, 10)
    assert [plan.run_at(index) for index in range(len(plan))] == list(plan.runs())
    assert sorted(run.key for part in range(3) for run in plan.shard(part, 3)) == sorted(r.key for r in plan.runs())


@pytest.mark.parametrize("path", sorted(ROOT.glob("ex*/**/*.yaml")), ids=lambda path: path.name)
def test_shipped_experiments_are_valid(cli, path):
    if path.stem.startswith("tune"):
        assert Tuner(path, None, None).race.most_runs
    else:
        assert " runs (" in cli(path, "--dry-run").out


def test_the_papers_experiment_has_its_size(cli):
    out = cli(ROOT / "experiments/chao.yaml", "--dry-run").out
    assert "5332 runs (1 algorithm x 172 instances x 31 seeds)" in out


def test_released_paths_of_experiment_files_work(cli):
    assert "1570 runs" in cli(ROOT / "experiments/chao-1s.yaml", "--dry-run").out


def test_a_huge_grid_is_refused_without_being_expanded(cli, write):
    axis = list(range(2, 202))
    text = (
        "instances: [chao/p5.2.h]\nalgorithms: "
        f"{{a: {{time_limit: {axis}, refset_size: {axis}, population_size: {axis}}}}}"
    )
    assert "8,000,000 grid points, over the limit of 100,000" in cli(write("a.yaml", text), "--dry-run", status=2).err
