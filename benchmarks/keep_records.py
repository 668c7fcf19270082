"""Copies the routes that pass a best-known score into records/: `python benchmarks/keep_records.py DIR...`."""

import json
import sys
from pathlib import Path

from runner import load_runs
from runner.datasets.catalog import with_digest

RECORDS = Path(__file__).parents[1] / "records"


def keep(folder: str) -> None:
    runs = load_runs(folder)
    for run in runs[runs["status"] == "ok"].to_dict("records"):
        if not (benchmark := with_digest(run["digest"])):
            continue
        path = RECORDS / benchmark.set_name / f"{benchmark.name}.json"
        if run["score"] > (json.loads(path.read_text())["score"] if path.exists() else benchmark.best_known):
            path.parent.mkdir(parents=True, exist_ok=True)
            plan = {key: run[key] for key in ("routes", "route_starts", "route_ends") if isinstance(run.get(key), list)}
            path.write_text(json.dumps({"score": round(run["score"])} | plan) + "\n")


if __name__ == "__main__":
    for result_folder in sys.argv[1:]:
        keep(result_folder)
