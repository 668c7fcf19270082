import os
import random
import subprocess
import sys

import psutil

random.seed(42)  # the usual line at the top of a research script


def rng(problem, seed):
    return [[random.choice([19, 20, 21, 22, 27, 28, 29, 30, 35, 36, 37, 38])]]


def sets(problem, seed):  # seeded properly, but iterates over a set of text
    c = list({f"s{i}" for i in (19, 20, 21, 22, 27, 28, 29, 30, 35, 36, 37, 38)})
    return [[int(random.Random(seed).choice(c)[1:])]]


def probe(problem, seed):
    subprocess.Popen(["sleep", "100"])
    print(
        "PROBE omp", os.environ["OMP_NUM_THREADS"], "live children", len(psutil.Process().children()), file=sys.stderr
    )
    return []
