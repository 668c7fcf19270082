"""What several test files of this package share."""

from pathlib import Path

SMALL = """
instances: [chao/p5.2.h, chao/p6.3.k]
seeds: 3
algorithms:
  ss: {solver: paper, population_size: 6, refset_size: 4, max_no_improvement: 5}
  new: {population_size: 3, max_no_improvement: 3}
"""


OWN = "instances: [chao/p5.2.h]\nseeds: {seeds}\nalgorithms:\n  own: {{solver: '{module}:solve'}}\n"


SLOW = "import time\ndef solve(problem, seed):\n    time.sleep(0.05)\n    return [[seed % 3 + 28]]\n"


SERIAL = ("--backend", "serial", "--out", "out")


OUT = Path("out")
