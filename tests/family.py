"""Random problems with limits, costs, choices and order, and their optima by trying every plan."""

import math
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import numpy as np

from solver import Limit, Problem, Vehicle

RULES = (
    *("at most", "at least", "distance", "own travel", "costs", "groups", "order", "repeats"),
    *("bases", "overnight", "reload", "windows", "required"),
)
PLACES = 3  # the first rows, at which routes may start, stay or reload


def family_arguments(seed, stops=4, rules=None):
    random = np.random.default_rng([seed, stops])
    rules = set(rules or (rule for rule in RULES if random.random() < 0.3))
    size, scale = PLACES + stops, max(1, stops / 5)
    days, owners = (2, 1) if rules & {"repeats", "overnight"} else [(1, 1), (2, 1), (1, 2)][random.integers(3)]
    days, owners = (days + 1, owners + 1) if stops > 20 else (days, owners)

    def column(low, high):
        return [0] * PLACES + random.integers(low, high, stops).tolist()

    def by_stop(make, share):
        return [make(row) if row >= PLACES and random.random() < share else None for row in range(size)]

    def per(*more):
        return str(random.choice(["route", "day", "plan", *more]))

    given = {"coordinates": random.integers(0, 20, (size, 2)), "scores": column(0, 20), "service_times": column(0, 5)}
    given |= {"budget": float(random.integers(30, 70) * scale**0.7), "limits": []}
    own = [{} for _ in range(owners)]
    if "at most" in rules:
        given["limits"].append(Limit("fee", column(0, 6), at_most=int(random.integers(3, 10)) * scale, per=per("load")))
    if "at least" in rules:
        given["limits"].append(Limit("lunch", column(0, 2), at_least=1, at_most=[None, 1][seed % 2], per=per()))
    if "distance" in rules:
        given["limits"].append(Limit("distance", at_most=int(random.integers(25, 60)) * scale, per=per("load")))
    if "own travel" in rules:
        own[-1] = {"speed": 40.0, "parking": 1.5} if seed % 2 else {"matrix": random.integers(5, 10, (size, size))}
        given |= {"travel_factor": 1.25} | ({"speed": 60} if seed % 2 else {})
    if "costs" in rules:
        given |= {"travel_cost": float(random.choice([0, 0.25, 1])), "route_cost": float(random.choice([1, 6]))}
    if "groups" in rules:
        given["one_of"] = by_stop(lambda _: f"g{random.integers(2 * scale)}", 0.7)
    if "order" in rules:
        given["after_stops"] = by_stop(lambda row: [int(random.integers(PLACES, row))] if row > PLACES else None, 0.5)
        given["days_apart"] = by_stop(lambda _: 1, 0.25)
    if "repeats" in rules:
        given["visit_counts"] = by_stop(lambda _: 2, 0.5)
    given |= {"start": [0, 1]} if "bases" in rules else {}
    given |= {"overnight": [1, 2]} if "overnight" in rules else {}
    if "reload" in rules:
        given |= {"reload": [int(random.choice([0, 2]))], "reload_time": 1, "demands": column(2, 6), "capacity": 6}
    if "windows" in rules:
        given["time_windows"] = by_stop(lambda _: (opens := int(random.integers(0, 30 * scale)), opens + 15), 0.6)
    given |= {"required": (PLACES + random.choice(stops, 2, replace=False)).tolist()} if "required" in rules else {}
    used = {0, *given.get("start", ()), *given.get("overnight", ()), *given.get("reload", ())}
    given["excluded"] = {row: "unused" for row in range(PLACES) if row not in used}
    fleet = product(range(days), range(owners))
    return given | {"fleet": [Vehicle(f"{day}/{who}", day=day, owner=str(who), **own[who]) for day, who in fleet]}


def family_problem(seed, stops=4, rules=None):
    return Problem(**family_arguments(seed, stops, rules))


def all_ends(given):
    """Each is a start and an end for every route. With a night, there is one vehicle and two days."""
    for base in given.get("start", [0]):
        for night in given.get("overnight", [None]):
            yield [(base, base)] * len(given["fleet"]) if night is None else [(base, night), (night, base)]


def legs_if_on_time(given, vehicle, ends, rows):
    """The distance of each trip, or None if the route is late."""
    if not rows and ends[0] == ends[1]:
        return []
    now, legs, places = 0.0, [], given["coordinates"]
    for number, (here, there) in enumerate(pairwise([ends[0], *rows, ends[1]])):
        legs.append(math.dist(places[here], places[there]) if vehicle.matrix is None else vehicle.matrix[here, there])
        legs[-1] *= here != there
        now += legs[-1] * 60 / (vehicle.speed or 60) * given.get("travel_factor", 1)
        now += (vehicle.parking or 0) * (tuple(places[here]) != tuple(places[there]))
        if number < len(rows):
            opens, closes = given.get("time_windows", [None] * len(places))[there] or (0, math.inf)
            if now > closes + 1e-9:
                return None
            now = max(now, opens) + (given["reload_time"] if there < PLACES else given["service_times"][there])
    return legs if now <= given["budget"] + 1e-9 else None


def keeps_limit(limit, fleet, plan, legs):
    sums, is_active = Counter({"plan": 0} if limit.per == "plan" else {}), {"plan"}
    for route, (vehicle, rows) in enumerate(zip(fleet, plan, strict=False)):
        for place, leg in enumerate(legs[route]):
            load = sum(row < PLACES for row in rows[:place])
            key = {"plan": "plan", "day": vehicle.day, "route": route, "load": (route, load)}[limit.per]
            sums[key] += leg if limit.amounts is None else limit.amounts[rows[place]] if place < len(rows) else 0
            is_active |= {key} if any(row >= PLACES for row in rows) else set()
    most = math.inf if limit.at_most is None else limit.at_most
    return all((limit.at_least or 0) * (key in is_active) <= total <= most + 1e-9 for key, total in sums.items())


def score_if_valid(given, plan, legs):
    """Of routes that are on time."""
    fleet, none = given["fleet"], [None] * len(given["scores"])
    limits = [*given["limits"], *([Limit("", given["demands"], 6, per="load")] if "demands" in given else [])]
    groups, counts, lags = (given.get(name, none) for name in ("one_of", "visit_counts", "days_apart"))
    visits = [
        (row, fleet[route].day, route, at)
        for route, rows in enumerate(plan)
        for at, row in enumerate(rows)
        if row >= PLACES
    ]
    made = Counter(visit[0] for visit in visits)
    for one, other in combinations(visits, 2):
        if (one[0] == other[0] and (one[1] == other[1] or not counts[one[0]])) or (
            one[0] != other[0] and groups[one[0]] and groups[one[0]] == groups[other[0]]
        ):
            return None
    for row, day, route, place in visits:
        for needed in given.get("after_stops", none)[row] or ():
            firsts = [each for each in visits if each[0] == needed]
            if not any(each[1] < day or (each[2] == route and each[3] < place and not lags[row]) for each in firsts):
                return None
    served = {groups[row] or row for row in given.get("required", ()) if made[row] == (counts[row] or 1)}
    if any((groups[row] or row) not in served for row in given.get("required", ())):
        return None
    if not all(keeps_limit(limit, fleet, plan, legs) for limit in limits):
        return None
    cost = given.get("travel_cost", 0) * sum(map(sum, legs)) + given.get("route_cost", 0) * sum(map(bool, plan))
    return sum(given["scores"][visit[0]] for visit in visits) - cost


def all_routes(given):
    """With a reload or none before each stop and before the end."""
    stops = range(PLACES, len(given["scores"]))
    calls = [(), *((place,) for place in given.get("reload", ()))]
    for order in (order for count in range(len(stops) + 1) for order in permutations(stops, count)):
        for reloads in product(calls, repeat=len(order) + 1):
            yield [row for call, stop in zip(reloads, [*order, None], strict=True) for row in (*call, stop)][:-1]


def best_score(given):
    best, routes = -math.inf, list(all_routes(given))
    for ends in all_ends(given):
        options = [
            [(rows, legs) for rows in routes if (legs := legs_if_on_time(given, vehicle, pair, rows)) is not None]
            for vehicle, pair in zip(given["fleet"], ends, strict=True)
        ]
        once = {row for row, count in enumerate(given.get("visit_counts", [None] * 99)) if row >= PLACES and not count}
        for choice in product(*options):
            plan = [rows for rows, _ in choice]
            is_apart = len(plan) == 1 or not once.intersection(plan[0], plan[1])
            if is_apart and sum(given["scores"][row] for rows in plan for row in rows) > best:
                score = score_if_valid(given, plan, [legs for _, legs in choice])
                best = best if score is None else max(best, score)
    return best
