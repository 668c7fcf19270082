"""Problems with a planted plan, and the share that get a plan: `python -m benchmarks.planted [COUNT] [RULE ...]`.

Routes are drawn first. Then come hours, amounts, limits and rules that those routes meet with 5% to spare. Each problem
has a random mix of the usual rules, and all that are named. `deliveries`, `rhythm` and `traffic` come only by name.
"""

import math
import sys
import warnings
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from solver import InfeasibleError, Limit, Problem, Traffic, Vehicle, check, solve

RULES = ("hours", "breaks", "order", "repeats", "least", "most", "reloads", "hotels")
SPARE, SECONDS, DAY, DEPART = 1.05, 3.0, 1440.0, 360.0
TIP, HOTELS = 1, 6  # rows: the home is 0, and the hotels follow the tip
FIRST_STOP = 2 + HOTELS
CAPACITY, RELOAD_TIME, LUNCH = 25, 10.0, 30.0
PLACES, STOPS_BETWEEN_CALLS = 8, 4  # the last rows are places of delivery
RUSH_ENDS, RUSH_FACTOR = DEPART + 120, 1.6


class Planted(NamedTuple):
    problem: Problem
    routes: list[list[int]]
    score: float


class _Drawing:
    def __init__(self, seed: int, stops: int, rules: set[str]) -> None:
        self.random = random = np.random.default_rng([seed, stops])
        self.rules, self.size = rules, FIRST_STOP + stops
        self.days, self.owners = int(random.integers(3, 6)), max(1, round(stops / 130))
        self.days *= 3 if "rhythm" in rules else 1
        self.places = np.vstack([(50, 50), random.uniform(0, 100, (self.size - 1, 2))])
        self.service = np.array([0.0] * FIRST_STOP + random.choice([10.0, 20.0, 30.0], stops).tolist())
        self.demands = np.array([0] * FIRST_STOP + random.integers(1, 6, stops).tolist())
        self.ends = self._ends()
        self.stops = range(FIRST_STOP, self.size - PLACES * ("deliveries" in rules))
        self.deliver_to = self._deliveries() if "deliveries" in rules else {}
        self.routes = self._routes(min(int(0.7 * stops / (self.days * self.owners)), 16))
        self.routes = [self._with_calls(route) for route in self.routes]
        self.rides: dict[int, float] = {}  # by pickup: the longest time of its goods on board
        self.starts: dict[int, list[float]] = {}  # by row: the time of day of each visit
        self.durations = [self._drive(number) for number in range(len(self.routes))]
        self.visits = [(number // self.owners, number, row) for number, rows in enumerate(self.routes) for row in rows]
        self.visits = [visit for visit in self.visits if visit[2] in self.stops]

    def _ends(self) -> list[tuple[int, int]]:
        nights = self.random.integers(2, FIRST_STOP, (self.days + 1, self.owners)) * ("hotels" in self.rules)
        nights[[0, -1]] = 0
        return list(zip(nights[:-1].ravel().tolist(), nights[1:].ravel().tolist(), strict=True))

    def _deliveries(self) -> dict[int, int]:
        return {row: int(self.random.integers(self.stops.stop, self.size)) for row in self.stops[::2]}

    def _with_calls(self, route: list[int]) -> list[int]:
        """After every few stops, it calls where their goods go."""
        parts = (route[first : first + STOPS_BETWEEN_CALLS] for first in range(0, len(route), STOPS_BETWEEN_CALLS))
        to = self.deliver_to
        return [row for part in parts for row in (*part, *dict.fromkeys(to[each] for each in part if each in to))]

    def _routes(self, count: int) -> list[list[int]]:
        """Each goes on to one of the nearest free stops. With repeats, some of those of two days before are free."""
        free, routes = set(self.stops), list[list[int]]()
        for number, (start, _) in enumerate(self.ends):
            is_repeating = "repeats" in self.rules and number >= 2 * self.owners
            again = [row for row in routes[number - 2 * self.owners] if row >= FIRST_STOP] if is_repeating else []
            choices, route, load = free | set(again[::2]), [start], 0
            for _ in range(count):
                near = sorted(choices, key=lambda row: math.dist(self.places[route[-1]], self.places[row]))[:6]
                row = near[self.random.integers(len(near))]
                if "reloads" in self.rules and (load := load + self.demands[row]) > CAPACITY:
                    route, load = [*route, TIP], self.demands[row]
                route.append(row)
                choices.discard(row)
                free.discard(row)
            routes.append(route[1:])
        return routes

    def _drive(self, number: int) -> float:
        now, has_rested = DEPART, "breaks" not in self.rules
        loaded: dict[int, float] = {}
        for here, there in pairwise([self.ends[number][0], *self.routes[number], self.ends[number][1]]):
            if not has_rested and now >= DEPART + 150:
                now, has_rested = now + LUNCH, True
            usual = math.dist(self.places[here], self.places[there])
            slowed = min(usual, max(RUSH_ENDS - now, 0) / RUSH_FACTOR) if "traffic" in self.rules else 0.0
            now += usual + slowed * (RUSH_FACTOR - 1)
            for pickup in [row for row in loaded if self.deliver_to[row] == there]:
                self.rides[pickup] = max(self.rides.get(pickup, 0.0), now - loaded.pop(pickup))
            self.starts.setdefault(there, []).append(now)
            now += RELOAD_TIME if there == TIP else self.service[there]
            if there in self.deliver_to:
                loaded[there] = now
        return now - DEPART

    def hours(self) -> list[Any]:
        found: list[Any] = [None] * self.size
        for row in (row for row in range(FIRST_STOP, self.size) if self.random.random() < 0.6):
            starts = self.starts.get(row, [DEPART + self.random.uniform(0, 400)])
            opens, closes = min(starts) - self.random.uniform(5, 90), max(starts) + self.random.uniform(5, 90)
            found[row] = [(day * DAY + opens, day * DAY + closes + self.service[row]) for day in range(self.days)]
        return found

    def order(self) -> list[Any]:
        first = {row: (day, number, index) for index, (day, number, row) in reversed(list(enumerate(self.visits)))}
        found: list[Any] = [None] * self.size
        for row, (day, number, index) in first.items():
            earlier = [other for other, at in first.items() if at[0] < day or (at[1] == number and at[2] < index)]
            if earlier and self.random.random() < 0.3:
                found[row] = [earlier[self.random.integers(len(earlier))]]
        return found

    def limits(self) -> list[Limit]:
        quota, fee = (np.array([0] * FIRST_STOP + [*self.random.integers(0, 10, self.size - FIRST_STOP)]) for _ in "ab")
        rows, limits = [row for _, _, row in self.visits], []
        if "least" in self.rules:
            lunch = self.random.random(self.size) < 0.03
            lunch[[max(route, key=lambda row: row >= FIRST_STOP) for route in self.routes]] = True
            limits += [Limit("quota", quota, at_least=quota[rows].sum() / SPARE, per="plan")]
            limits += [Limit("lunch", lunch, at_least=1)]
        if "most" in self.rules:
            most = max(sum(fee[row] for day, _, row in self.visits if day == each) for each in range(self.days))
            limits += [
                Limit("fee", fee, SPARE * most, per="day"),
                Limit("fee", fee, SPARE * fee[rows].sum(), per="plan"),
            ]
        return limits

    def deliveries(self) -> dict[str, Any]:
        """The capacity binds the pickups, or with reloads the other stops."""
        is_pickup = np.array([row in self.deliver_to for row in range(self.size)])
        return {
            "deliver_to": [self.deliver_to.get(row) for row in range(self.size)],
            "deliver_within": [SPARE * self.rides[row] if row in self.rides else None for row in range(self.size)],
            "demands": self.demands * (is_pickup != ("reloads" in self.rules)),
            "capacity": CAPACITY if "reloads" in self.rules else 5 * STOPS_BETWEEN_CALLS,
        }

    def arguments(self) -> dict[str, Any]:
        counts, share = Counter(row for _, _, row in self.visits), self.random.choice([0.3, 0.6, 0.9])
        days_apart = (2, 3) if "rhythm" in self.rules else 2
        by_rule: dict[str, dict[str, Any]] = {
            "hours": {"opening_hours": self.hours()},
            "order": {"after_stops": self.order()},
            "repeats": {
                "visit_counts": [counts[row] or None for row in range(self.size)],
                "days_apart": [days_apart if counts[row] > 1 else None for row in range(self.size)],
            },
            "reloads": {"reload": [TIP], "reload_time": RELOAD_TIME, "demands": self.demands, "capacity": CAPACITY},
            "hotels": {"overnight": list(range(2, FIRST_STOP))},
            "traffic": {
                "traffic": [Traffic(day * DAY, day * DAY + RUSH_ENDS, factor=RUSH_FACTOR) for day in range(self.days)]
            },
        }
        given = {name: value for rule in sorted(self.rules) for name, value in by_rule.get(rule, {}).items()}
        given |= self.deliveries() if self.deliver_to else {}
        if "order" in self.rules and "repeats" in self.rules:  # the days apart would also hold after what it needs
            given["after_stops"] = [None if counts[row] > 1 else each for row, each in enumerate(given["after_stops"])]
        unused = {TIP, *range(2, FIRST_STOP)} - {*given.get("reload", ()), *given.get("overnight", ())}
        return given | {
            "coordinates": self.places,
            "scores": [0] * FIRST_STOP + self.random.integers(1, 20, self.size - FIRST_STOP).tolist(),
            "service_times": self.service,
            "budget": SPARE * max(self.durations),
            "required": [row for row in counts if self.random.random() < share],
            "limits": self.limits(),
            "excluded": dict.fromkeys(unused, "it is not used"),
            "fleet": [self._vehicle(*divmod(number, self.owners)) for number in range(len(self.routes))],
        }

    def _vehicle(self, day: int, owner: int) -> Vehicle:
        depart = day * DAY + DEPART
        rest: dict[str, Any] = {"break_": LUNCH, "break_window": (depart + 150, depart + 300)}
        return Vehicle(
            f"{day}/{owner}", depart=depart, day=day, owner=str(owner), **rest if "breaks" in self.rules else {}
        )


def planted(seed: int, stops: int, rules: tuple[str, ...] = ()) -> Planted:
    """With the named rules, and a random mix of the usual ones."""
    random = np.random.default_rng(seed)
    rules = (*rules, "repeats") if "rhythm" in rules else rules
    drawing = _Drawing(seed, stops, {*rules, *(rule for rule in RULES if random.random() < 0.45)})
    problem = Problem(**drawing.arguments())
    verdict = check(problem, drawing.routes, *zip(*drawing.ends, strict=True))
    assert verdict.valid, verdict.violations
    return Planted(problem, drawing.routes, verdict.score)


def main(count: int, rules: tuple[str, ...]) -> None:
    warnings.simplefilter("ignore")
    times = []
    for seed in range(count):
        problem, first = planted(seed, (150, 250, 400)[seed % 3], rules).problem, list[object]()
        try:
            result = solve(problem, time_limit=SECONDS, progress=first.append, stop=lambda: bool(first))  # noqa: B023
            times.append(result.trace[0].seconds)
        except InfeasibleError:
            print(f"No plan for seed {seed}, with {len(problem.required)} required and {', '.join(problem.extensions)}")
    quick = sum(each <= 1 for each in times)
    print(f"Of {count} problems, {len(times)} get a plan in {SECONDS:g} s, and {quick} in 1 s.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 150, tuple(sys.argv[2:]))
