"""Which features a problem uses."""

import math
from typing import TYPE_CHECKING

from solver.model.features import Feature

if TYPE_CHECKING:
    from solver.model.problem import Problem


def features_of(problem: "Problem") -> frozenset[Feature]:
    rules, relations = problem.rules, problem.relations
    is_used = {
        Feature.TIME_WINDOWS: problem.time_windows is not None,
        Feature.UNLIKE_ROUTES: len({each.likeness(problem.counts_days) for each in rules}) > 1,
        Feature.CAPACITY: problem.demands.any() and any(each.capacity < math.inf for each in rules),
        Feature.STOP_LIMIT: any(each.max_stops < math.inf for each in rules),
        Feature.ALLOWED_ROUTES: problem.allowed_routes is not None,
        Feature.SEVERAL_WINDOWS: any(len(problem.windows(row)) > 1 for row in problem.rows_with_several_windows),
        Feature.BREAKS: any(each.breaks for each in rules),
        Feature.FLEXIBLE_DEPARTURE: any(each.latest_depart > each.depart for each in rules),
        Feature.LIMITS: problem.further_limits,
        Feature.OWN_TRAVEL: problem.tables != (problem.trips,),
        Feature.GROUPS: relations.groups,
        Feature.ORDER: relations.after,
        Feature.REPEATS: relations.count,
        Feature.RELOADS: problem.reloads,
        Feature.CHOSEN_ENDS: problem.choices or any(each.must_travel and not each.done for each in rules),
        Feature.UNDER_WAY: problem.replan or any(each.done or each.is_closed for each in rules),
    }
    return frozenset(feature for feature, used in (is_used | _extended_features(problem)).items() if used)


def _extended_features(problem: "Problem") -> dict[Feature, object]:
    rules, relations = problem.rules, problem.relations
    has_costs = any(each.travel_cost or each.route_cost for each in rules)
    return {
        Feature.COSTS: has_costs or problem.planned or problem.has_time_prices,
        Feature.TRAFFIC: problem.traffic and any(each.is_slowed for each in rules),
        Feature.LATENESS: problem.lateness and problem.points.start_windows,
        Feature.OVERTIME: any(min(each.soft_budget, each.soft_return) < math.inf for each in rules),
        Feature.TIME_COST: any(each.time_cost for each in rules),
        Feature.DRIVING: any(row.is_driving for row in problem.limits),
        Feature.DELIVERIES: problem.deliveries.to,
        Feature.RHYTHM: relations.most_days_apart or relations.last_visit,
    }
