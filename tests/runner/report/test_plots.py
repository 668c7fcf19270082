import json
import re
from pathlib import Path

import pytest

from runner.analysis.analysis import Analysis
from runner.analysis.results import load_results
from runner.report.figure import report_style
from runner.report.plot_choices import PlotChoices
from runner.report.plots import plots
from runner.storage.store import Store
from tests.runner.helpers import SERIAL
from tests.runner.report.helpers import spread, store


def drawn():
    with report_style():
        return {plot.name: plot for plot in plots(Analysis(load_results([Store(Path("out"))])), PlotChoices())}


def test_a_failure_is_a_ratio_of_infinity_over_all_instances():
    store({"a": spread([90] * 11 + [None]), "b": spread([80] * 11 + [None]), "c": spread([100] * 9 + [None] * 3)})
    found = drawn()
    lines = found["profile"].figure.axes[0].lines
    assert [round(line.get_ydata()[0]) for line in lines] == [17, 0, 75]
    assert [round(line.get_ydata()[-1]) for line in lines] == [92, 92, 75]
    assert 1 in found["profile"].figure.axes[0].get_xticks()
    assert [round(line.get_ydata()[-1]) for line in found["time-to-target"].figure.axes[1].lines] == [0, 0, 75]
    assert len(found["gap-over-time"].figure.axes[0].lines) == 3
    assert "not every algorithm completed them: i10, i9" in found["gap-over-time"].note


def test_there_is_no_curve_without_progress_and_no_effect_in_noise():
    facts = {"a": {"seconds": 0.052425}, "silent": {"trace": [[0.052455, 100]], "seconds": 0.052455}}
    store({"a": spread([100, 100]), "silent": spread([100, 100])}, facts=facts)
    found = drawn()
    assert len(found["gap-over-time"].figure.axes[0].lines) == 1
    assert "reported no progress: silent" in found["time-to-target"].note
    times = found["scaling"].figure.axes[1]
    assert times.get_ylim()[0] <= 0
    assert all(tick % 1 == 0 for tick in times.get_xticks())
    assert {plot.figure.get_figwidth() for plot in found.values()} == {3.4}


@pytest.mark.slow
def test_the_page_holds_the_routes_of_every_instance(cli, write, with_plots):
    cli(write("a.yaml", "instances: ['chao/p5.2.[h-j]']\nalgorithms: {a: {solver: paper}}"), *SERIAL)
    cli("report", "out", "--map", "p5.2.i")
    drawings = json.loads(re.search('application/json">(.*?)</script>', Path("out/report.html").read_text())[1])
    assert drawings[0]["name"] == "p5.2.i"
    assert [(len(each["points"]), len(each["ways"])) for each in drawings] == [(66, 2)] * 3
