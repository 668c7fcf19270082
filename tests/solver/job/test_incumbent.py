import math

import numpy as np

from solver.job.incumbent import common_step


def test_the_step_of_scores_is_their_greatest_common_divisor():
    assert [common_step(np.array(scores)) for scores in ([10.0, 25], [0.3, 1.2], [1, math.pi])] == [5, 0.3, 0]
