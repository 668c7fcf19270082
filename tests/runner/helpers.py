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


def tiny_study(write, entry="solver: 'mine.py:solve'", more="", folder="."):
    """One instance, whose stops 1 to 4 score 10 to 40 and all fit on its one route."""
    write(f"{folder}/i.txt", "n 6\nm 1\ntmax 100\n0 0 0\n1 0 10\n2 0 20\n3 0 30\n4 0 40\n5 0 0\n")
    return write(f"{folder}/e.yaml", f"instances: [i.txt]\nalgorithms:\n  m: {{{entry}}}\n{more}")


SCRATCHING = """
import time
from pathlib import Path
def solve(problem, seed, k):
    assert not Path("scratch").exists()
    Path("scratch").write_text(str(k + int(Path("weights/extra.txt").read_text())))
    time.sleep(0.2)
    return [list(range(1, int(Path("scratch").read_text()) + 1))]
"""
