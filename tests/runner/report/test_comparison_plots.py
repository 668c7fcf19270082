import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from runner.report.comparison_plots import profile_ratios
from runner.report.figure import number_log_axis


def test_ratios_are_to_the_best_of_each_instance():
    scores = pd.DataFrame({"a": [10, 4, 0], "b": [5, None, 0]})
    assert profile_ratios(scores, 1).to_numpy().tolist() == [[1, 2], [1, np.inf], [1, 1]]
    assert profile_ratios(scores, -1).to_numpy().tolist() == [[2, 1], [1, np.inf], [1, 1]]


@pytest.mark.parametrize("span", [(0.0021, 0.0029), (0.002, 0.009), (0.0011, 0.008), (0.002, 0.09), (1e-4, 50)])
def test_any_span_of_time_has_numbers(span):
    axes = Figure().subplots()
    axes.set(xscale="log", xlim=span)
    number_log_axis(axes.xaxis)
    low, high = axes.get_xlim()
    assert high > 9.99 * low
    assert 2 <= sum(low <= tick <= high for tick in axes.get_xticks()) <= 8
