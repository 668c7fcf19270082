import shutil
from pathlib import Path

import pytest

from tests.solver.formats.helpers import SAMPLES
from tests.support import rows_of


@pytest.mark.slow
def test_an_experiment_tells_of_a_file_once(cli, with_plots, write):
    shutil.copy(SAMPLES / "window_from_to.csv", "a.csv")
    text = (
        "instances: [{file: a.csv, speed: 60, depart: 8:00, capacity: 3}]\nseeds: 3\nalgorithms: {a: "
        "{time_limit: 0.01}}"
    )
    error = cli(write("a.yaml", text), "--backend", "serial", "--out", "out").err
    assert error.count("earliest from 'From'") == error.count("no stop has a demand") == 1
    assert [row["score"] for row in rows_of("out/runs.csv")] == ["10"] * 3 and Path("out/export/map.svg").exists()
