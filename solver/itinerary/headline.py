"""The first line of every output: what the plan scores, or why it is not valid."""

import math

from solver.itinerary.itinerary import Itinerary
from solver.job.result import Result
from solver.model.features import Feature
from solver.model.problem import Problem
from solver.text import amount, counted

MOST_FAULTS = 12


def headline_of(plan: Itinerary) -> str:
    if faults := plan.verdict.violations:
        return f"NOT A VALID PLAN, but the best attempt. {' '.join(faults[:MOST_FAULTS])}" + (
            f" There are {len(faults) - MOST_FAULTS} more such faults." if faults[MOST_FAULTS:] else ""
        )
    if plan.whole:
        visits = sum(len(route.stops) for route in plan.routes)
        total = math.fsum(route.score for route in plan.routes)
        worth = f"a score of {amount(total)}" if plan.score.name == "score" else plan.score.of(total)
        return f"{counted(visits, 'visit')}, with {worth}."
    stops, result, name = len(plan.problem.stops), plan.result, plan.score._replace(unit="").heading
    visited = f"{stops - len(plan.result.unvisited):,} of {stops:,} stop{'s' * (stops != 1)}"
    on_offer = plan.score.number(_on_offer(plan.problem))
    if Feature.COSTS in plan.problem.features:
        score, cost = (
            amount(round(each, 2) if abs(each) >= 10 else float(f"{each:.4g}")) for each in (result.score, result.cost)
        )
        collected = f"{amount(result.collected)} of {on_offer} from {visited}"
        return f"{name} {score}: {collected}, less a cost of {cost}.{_proof(result)}"
    return f"{name} {amount(result.score)} of {on_offer}, from {visited}.{_proof(result)}"


def _proof(result: Result) -> str:
    score, bound = result.score, result.upper_bound
    if bound is None or result.optimal:
        return " It is optimal: no plan scores more." * result.optimal
    share = f" ({math.ceil(1e4 * (bound / score - 1)) / 100:g}%)" if score else ""
    return f" The upper bound is {amount(bound)}: a plan could score at most {amount(bound - score)} more{share}."


def _on_offer(problem: Problem) -> float:
    best: dict[object, float] = {}
    for row in problem.stops.tolist():
        group = problem.relations.first_group.get(row, row)
        best[group] = max(best.get(group, 0.0), problem.scores[row] * problem.relations.visits(row))
    return math.fsum([problem.base_score, *best.values()])
