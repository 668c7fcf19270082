import math

import pandas as pd
import pytest

from runner.analysis.statistics import compare, holm, interval_of_mean, pair


def test_wilcoxon_and_effect_size_by_hand():
    # Six untied leads, of which only rank 2 is negative. Of 64 sign patterns, 3 have a negative sum of 2 or less.
    leads = pd.Series([1.0, -2, 3, 4, 5, 6, 0, math.nan])
    pairing = pair("a", "b", leads * 0, leads)
    assert (pairing.wins, pairing.ties, pairing.losses) == (5, 1, 1)
    assert (pairing.p, pairing.effect, pairing.advantage) == pytest.approx((2 * 3 / 64, (19 - 2) / 21, 17 / 7))


def test_holm_matches_a_calculation_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_friedman_matches_a_calculation_by_hand():
    # Rank sums 5, 7 and 12 on 4 instances: 12 / 48 * 218 - 48 = 6.5, and with 2 degrees of freedom p = exp(-6.5 / 2).
    comparison = compare(pd.DataFrame({"c": [9, 9, 9, 9], "a": [1, 1, 1, 3], "b": [2, 2, 2, 2.5]}))
    assert comparison.mean_ranks == {"a": 1.25, "b": 1.75, "c": 3}
    assert comparison.friedman == pytest.approx((6.5, math.exp(-3.25)))


def test_the_bootstrap_is_seeded_and_near_the_normal_interval():
    values = [0.0, 1.0] * 200
    assert interval_of_mean(values) == interval_of_mean(values) == pytest.approx((0.451, 0.549), abs=0.006)
    assert interval_of_mean([3.0]) is None
