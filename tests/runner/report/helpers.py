"""Stores made-up runs, and reads their report."""

import re
from pathlib import Path

from runner.execution.execute import record_of
from runner.storage.run_plan import Algorithm, Instance, Limits, RunPlan
from runner.storage.store import Store

MISSING = "missing"


def store(scores, best_known=100, cpus=("one",), facts=None, benchmarks=False, folder="out"):
    """Stores a list of scores by seed for each algorithm and instance. None is a failure.

    `best_known` may be given by instance.
    """
    algorithms = [Algorithm(name, "made:up", "0", {"time_limit": 1}) for name in scores]
    first = next(iter(scores.values()))
    known = best_known if isinstance(best_known, dict) else dict.fromkeys(first, best_known)
    instances = [
        Instance(name, name, "Own files", known[name], name if benchmarks else None, attributes={"size": 2 + place % 2})
        for place, name in enumerate(first)
    ]
    seeds = range(len(next(iter(first.values()))))
    plan = RunPlan("analysis", algorithms, instances, seeds, {}, Limits(), "a.yaml", "# </pre><b>")
    target = Store(Path(folder))
    target.adopt(plan, {})
    for number, each in enumerate(plan.runs()):
        score = scores[each.algorithm.label][each.instance.name][each.seed]
        if score == MISSING:
            continue
        outcome = {"score": score, "seconds": 1, "routes": [], "trace": [[0.1, (score or 0) / 2], [0.5, score]]}
        outcome |= {"time_limit": 1} | (facts or {}).get(each.algorithm.label, {})
        record = record_of(each, {"error": "it <broke>"} if score is None else outcome)
        target.append(record | {"provenance": {"cpu": cpus[number % len(cpus)]}})
    target.close()


def page_text():
    page = Path("out/report.html").read_text()
    text = re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<(script|style)>.*?</\1>", "", page))
    assert not re.search(r"(?i)\b(nan|inf)\b|None", text)
    return " ".join(text.split())


def spread(scores):
    return {f"i{number}": [score] for number, score in enumerate(scores)}
