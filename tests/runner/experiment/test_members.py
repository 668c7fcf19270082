import numpy as np
import pytest

from runner import load_runs
from tests.runner.problems.helpers import SERIAL

SOLVER = "def solve(problems, seed):\n    return [[[int(each.scores.argmax())]] for each in problems]\n"
EXPERIMENT = "instances: [op.npz]\nalgorithms:\n  top: {solver: 'top:solve', batch: 8}\n"


def arrays():
    random = np.random.default_rng(1)
    shapes = {"depot": (20, 2), "locs": (20, 5, 2), "prize": (20, 5)}
    return {name: random.random(shape, np.float32) for name, shape in shapes.items()} | {"max_length": np.full(20, 3)}


@pytest.mark.slow
def test_each_row_of_the_arrays_is_a_round_trip(cli, write, with_plots):
    np.savez("op.npz", **arrays(), penalty=[1])
    write("top.py", SOLVER)
    done = cli(write("e.yaml", EXPERIMENT), *SERIAL)
    runs, given = load_runs("out"), arrays()
    assert runs["score"].tolist() == given["prize"].max(axis=1).tolist() and runs["instance"][19] == "op-19"
    way = given["locs"][0, given["prize"][0].argmax()] - given["depot"][0]
    assert runs["lengths"][0] == pytest.approx([2 * np.hypot(*way)]) and "not used: penalty" in done.err
    assert "Checked 20 stored solutions: all" in cli("verify", "out").out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"prize": np.array([{}], dtype=object)}, "Pickled objects are never read"),
        ({"prize": np.ones((20, 6))}, "prize has the shape (20, 6), but must be N by n"),
        ({"max_length": np.arange(20) - 1}, "max_length of instance 0 has -1"),
        ({"depot": None}, "it lacks depot (N by 2)"),
    ],
)
def test_bad_arrays_are_refused(cli, write, change, message):
    np.savez("op.npz", **{name: each for name, each in (arrays() | change).items() if each is not None})
    write("top.py", SOLVER)
    assert message in cli(write("e.yaml", EXPERIMENT), "--dry-run", status=2).err
