from itertools import product

import numpy as np
import pytest

from solver.bounds.kernels.flows import flow_network, least_cut


def test_the_cut_is_the_least_of_all():
    for seed in range(50):
        random = np.random.default_rng(seed)
        (ones, others), (onward, back) = random.integers(0, 7, (2, 12)), random.integers(0, 4, (2, 12)) / 3
        sides = [np.array([True, *inner, False]) for inner in product([False, True], repeat=5)]
        sizes = {
            tuple(np.flatnonzero(side)): onward @ (side[ones] > side[others]) + back @ (side[ones] < side[others])
            for side in sides
        }
        size, members = least_cut(flow_network(7, ones, others, onward, back), 0, 6)
        assert size == pytest.approx(min(sizes.values())) == sizes[tuple(members)]
