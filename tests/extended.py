"""Random small problems with traffic, several breaks, prices of time and deliveries, and their optima by trial."""

import math
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np

from solver import Break, Limit, Traffic

RULES = ("factors", "matrices", "breaks", "late", "overtime", "time cost", "driving", "deliveries", "range", "reload")


def extended_arguments(seed, stops=4, rules=None):
    """Row 0 is the home, and rows 1 and 2 are places of delivery or unused."""
    random = np.random.default_rng([seed, stops])
    rules = set(rules or [RULES[seed % 8], *(rule for rule in RULES if random.random() < 0.3)])
    size, scale = 3 + stops, max(1, stops // 5)

    def by_stop(make, share=1.0):
        return [make() if row >= 3 and random.random() < share else None for row in range(size)]

    def draw(low, high):
        return int(random.integers(low, high))

    places = random.integers(0, 15, (size, 2))
    given = {"coordinates": places, "scores": [0] * 3 + by_stop(lambda: draw(5, 30))[3:], "routes": 1 + (seed % 5 == 0)}
    given |= {
        "service_times": [0, *random.integers(0, 5, size - 1)],
        "budget": draw(35, 70) * scale,
        "parking": seed % 2,
    }
    given["time_windows"] = by_stop(lambda: (opens := draw(0, 35 * scale), opens + draw(0, 20)), 0.6)
    usual = np.linalg.norm(places[:, None] - places, axis=2)
    by_rule = {
        "factors": {"traffic": [Traffic(5, draw(10, 30), factor=2.5), Traffic(35, 50, factor=0.8)]},
        "matrices": {
            "traffic": [Traffic(0, 15, factor=2), Traffic(15, 40, matrix=usual * random.uniform(0.7, 2, usual.shape))]
        },
        "breaks": {"breaks": [Break(draw(1, 5), (10, draw(12, 22))), Break(draw(2, 8), (25, draw(28, 40)))]},
        "late": {"late_by": by_stop(lambda: draw(0, 20), 0.8), "late_cost": 0.5},
        "overtime": {"overtime": 15, "overtime_cost": 0.75},
        "time cost": {"time_cost": 0.25},
        "range": {"depart": (0, draw(5, 25))},
        "driving": {}
        if rules & {"factors", "matrices"}
        else {"limits": [Limit("driving", at_most=draw(20, 45) * scale)]},
        "reload": {"reload": [1], "reload_time": 2} if "deliveries" in rules else {},
    }
    for rule in sorted(rules - {"deliveries"}):
        given |= by_rule[rule]
    if "deliveries" in rules:
        given |= {"deliver_to": (to := by_stop(lambda: draw(1, 3), 0.7)), "capacity": 8}
        given["demands"] = [0] * 3 + by_stop(lambda: draw(1, 6))[3:]
        given["deliver_within"] = [draw(22, 40) if each and random.random() < 0.5 else None for each in to]
    used = {*given.get("deliver_to", ()), *given.get("reload", ())}
    return given | {"excluded": {row: "unused" for row in (1, 2) if row not in used}}


def arrival(given, here, there, now, rests):
    """In small steps of time, with the pace of each."""
    usual, left = math.dist(given["coordinates"][here], given["coordinates"][there]), 1.0
    parking, periods = given["parking"] * (usual > 0), given.get("traffic", ())
    edges = [time for each in periods for time in (each.start, each.end)] + [start for start, _ in rests] + [math.inf]
    for start, end in [*rests, (math.inf, math.inf)]:
        while now < start and (left > 0 or parking > 0):
            until = min(edge for edge in edges if edge > now)
            period = next((each for each in periods if each.start <= now < each.end), None)
            time = usual if period is None else usual * period.factor if period.factor else period.matrix[here, there]
            if left > 0:
                now, left = (
                    (now + left * time, 0) if now + left * time <= until else (until, left - (until - now) / time)
                )
            else:
                now, parking = min(now + parking, until), max(now + parking - until, 0)
        now = now if end == math.inf else end
    return now


def ride_arguments(seed, stops=3):
    """As `extended_arguments`, with short rides to places that open late, so that many pickups must wait."""
    random = np.random.default_rng([seed, stops, 1])
    given = extended_arguments(seed, stops, ["deliveries", *(rule for rule in RULES if random.random() < 0.3)])
    scale, places = max(1, stops // 5), given["coordinates"]
    for row in (1, 2):
        opens = int(random.integers(15, 45)) * scale
        given["time_windows"][row] = (
            (opens, opens + int(random.integers(0, 30)) * scale) if random.random() < 0.8 else None
        )
    for row, place in enumerate(given["deliver_to"]):
        if place:
            given["deliver_within"][row] = math.ceil(math.dist(places[row], places[place])) + int(
                random.integers(1, 14)
            )
            given["time_windows"][row] = given["time_windows"][row] if random.random() < 0.3 else None
    return given | {"budget": given["budget"] + 20 * scale}


def cost_from(given, rows, departure, break_legs):
    """None if a rule of time is broken. A pickup whose goods come too late waits by that much, again and again."""
    waits = {}
    for _ in range(3000):
        cost = cost_with(given, rows, departure, break_legs, waits)
        if not isinstance(cost, dict):
            return cost
        waits |= cost
    return None


def cost_with(given, rows, departure, break_legs, waits):
    """Or the later starts that pickups need."""
    owed, now, cost, loaded = (
        [each for each in given.get("breaks", ()) if each.window[1] >= departure],
        departure,
        0,
        {},
    )
    for leg, (here, there) in enumerate(pairwise([0, *rows, 0])):
        free, rests = now, []
        for _ in range(break_legs.count(leg)):
            if not owed or free > owed[0].window[1] + 1e-9:
                return None
            rests.append((max(free, owed[0].window[0]), free := max(free, owed[0].window[0]) + owed.pop(0).length))
        now = arrival(given, here, there, now, rests)
        opens, closes = given["time_windows"][there] or (0, math.inf)
        allowance = given["late_by"][there] if "late_by" in given else 0
        now = max(now, opens, waits.get(there, 0))
        if now > min(closes + (math.inf if allowance is None else allowance), departure + 2 * given["budget"]) + 1e-9:
            return None
        if late := [row for row, time in loaded.items() if given["deliver_to"][row] == there and now > time + 1e-9]:
            return {row: now - given["deliver_within"][row] - given["service_times"][row] for row in late}
        cost += 0.5 * max(now - closes, 0)
        now += 2 if there in given.get("reload", ()) else given["service_times"][there]
        loaded = {row: time for row, time in loaded.items() if given["deliver_to"][row] != there}
        if most := given.get("deliver_within", [None] * 99)[there]:
            loaded[there] = now + most
    over = now - departure - given["budget"]
    if over > given.get("overtime", 0) + 1e-9 or (owed and now > owed[0].window[1] + 1e-9):
        return None
    return cost + given.get("overtime_cost", 0) * max(over, 0) + given.get("time_cost", 0) * (now - departure)


def least_cost(given, rows, departures):
    legs = [
        each
        for count in range(1 + len(given.get("breaks", ())))
        for each in combinations_with_replacement(range(len(rows) + 1), count)
    ]
    costs = (cost_from(given, rows, departure, each) for departure, each in product(departures, legs))
    return min((cost for cost in costs if cost is not None), default=None)


def random_routes(given, count):
    """With a call for each pickup, at once or at the end."""
    random, to = np.random.default_rng(count), given.get("deliver_to", [None] * 99)
    orders = [order for size in (1, 2, 3) for order in permutations(range(3, len(given["scores"])), size)]
    for index in random.choice(len(orders), count):
        calls = sorted({to[row] for row in orders[index]} - {None})
        yield (
            [*orders[index], *calls]
            if index % 2
            else [each for row in orders[index] for each in (row, to[row]) if each]
        )
