"""Scores an answer by our checker, and holds what the solver claimed against the score."""

import math

from runner.execution.answers import Outcome
from solver import Problem, check
from solver.toolkit import Feature

TOLERANCE = 1e-9  # relative


def by_checker(problem: Problem, outcome: Outcome) -> Outcome:
    """The outcome with its score and lengths, or with an error."""
    ends = {name: outcome[name] for name in ("route_starts", "route_ends") if name in outcome}
    verdict = check(problem, outcome["routes"], **(ends if problem.choices else {}))
    outcome = outcome if problem.choices else {name: value for name, value in outcome.items() if name not in ends}
    if not verdict.valid:
        return outcome | {"error": f"invalid solution: {' '.join(verdict.violations[:3])}"}
    if Feature.COSTS not in problem.features and any(score < 0 for _, score in outcome.get("trace") or ()):
        outcome = outcome | {"trace": [], "false_progress": True}
    return outcome | {"score": verdict.score, "lengths": verdict.lengths}


def with_claims_checked(outcome: Outcome, sign: int) -> Outcome:
    """`sign` is 1 if a higher score is better, and -1 if a lower one is."""
    claimed, steps = outcome.pop("claimed_score", None), outcome.pop("trace", [])
    if "error" in outcome:
        return outcome
    score = outcome.pop("score")
    slack = TOLERANCE * abs(score)
    if claimed is not None and not math.isclose(claimed, score, rel_tol=TOLERANCE):
        return outcome | {"error": f"invalid solution: it claims the score {claimed:g}, but collects {score:g}"}
    if sign < 0 and "upper_bound" in outcome:  # it proves nothing then
        outcome["metrics"] = outcome.get("metrics", {}) | {"upper_bound": outcome.pop("upper_bound")}
    if (bound := outcome.get("upper_bound")) is not None:
        if not bound >= score - slack:
            return outcome | {"error": f"invalid bound: it claims at most {bound:g}, but collects {score:g}"}
        outcome["optimal"] = bound <= score + slack
    if not all(moment >= 0 and -math.inf < sign * each <= sign * score + slack for moment, each in steps):
        steps, outcome["false_progress"] = [], True  # one false step makes the others doubtful too
    trace: list[list[float]] = []
    for moment, each in steps:
        each = score if abs(each - score) <= slack else each
        if not trace or sign * each > sign * trace[-1][1]:
            trace.append([moment, each])
    if not trace or trace[-1][1] != score:
        trace.append([round(outcome["seconds"], 5), score])
    return outcome | {"score": score, "trace": trace}
