"""How long reading stops on a prepared map takes: `python benchmarks/road_tables.py MAP STOPS.csv COUNT...`."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from solver import read

if __name__ == "__main__":
    roads, sample, *counts = sys.argv[1:]
    warnings.simplefilter("ignore")
    known, random = read(sample, roads=roads, budget=60).coordinates, np.random.default_rng(1)
    assert known is not None
    for count in map(int, counts):
        places = random.choice(known, count) + random.normal(0, 3e-4, (count, 2))
        with tempfile.TemporaryDirectory() as folder:
            stops = Path(folder, "stops.csv")
            stops.write_text("lat,lon,score\n" + "".join(f"{lat:.6f},{lon:.6f},1\n" for lat, lon in places))
            started = time.perf_counter()
            read(stops, roads=roads, budget=60)
        print(f"{count:,} stops: {time.perf_counter() - started:.1f} s")
