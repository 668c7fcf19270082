"""The problem, validated once and read-only from then on."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError, PointError, listing
from solver.model import validation
from solver.model.arrays import Flags, Floats, Id, Rows, Window
from solver.model.deliveries import deliveries_from
from solver.model.digest import digest_of
from solver.model.ends import routes_of
from solver.model.features import EXTENDED_FEATURES, WORKDAY_FEATURES, Feature, phrases
from solver.model.finding_features import features_of
from solver.model.fleet import Fleet, Vehicle, allowed_ids
from solver.model.lateness import lateness_from, with_lateness
from solver.model.limits import Limit, Per, built_in_rows, given_rows
from solver.model.origin import Origin
from solver.model.points import Points
from solver.model.relations import relations_from
from solver.model.replan import Replan
from solver.model.rules import Break, RouteRules, VehicleView, Workday
from solver.model.sizes import MAX_MATRIX_POINTS, refuse_large_for
from solver.model.traffic import Traffic, periods_from, quickest
from solver.model.trips import Trips
from solver.model.windows import ALWAYS, Windows, windows_for_starts, windows_from

# Of what is worked out when first needed, only these hold for any routes. All else is worked out anew for them.
_OF_POINTS_ALONE = (
    "stops",
    "visit_times",
    "required_sets",
    "window_table",
    "window_ranges",
    "_windows",
    "_is_excluded",
)


class Problem:
    """A team orienteering problem.

    Give `coordinates` (x and y, or latitude and longitude with `metric="great_circle"`), or a `matrix` of travel
    from row to column with `inf` for a forbidden trip. With both, the coordinates serve for pictures only.

    `start`, `end` and `required` name points by `ids`, which default to row numbers. Routes leave the first point
    and return to it unless `start`, `end` or `open_end` say otherwise. `speed`, in distance per hour, turns travel
    into minutes. Scores and service times of the start and the end do not count; `base_score` always does.

    A visit starts within its `time_windows`, and lies wholly within its `opening_hours`. Either has a pair or a list
    of pairs for each point, and `windows` combines the two. `rules` has all that holds for each route, with or
    without a `fleet`. With a `date`, times are minutes since its midnight, on the wall clock of `time_zone`.

    `one_of`, `after_stops`, `visit_counts`, `days_apart`, `last_visits`, `deliver_to` and `deliver_within` have an
    entry for each point, and `late_by` and `late_cost` may have. `start` may list
    several ids, and the plan chooses one, as it chooses one of `overnight` for each night. `details` has columns of
    text to show beside each point. With `replan`, the past of an earlier plan stands.

    The attributes `start`, `end` (None if open), `required` and `excluded` hold row numbers.
    """

    def __init__(
        self,
        *,
        scores: ArrayLike,
        budget: float | None = None,
        routes: int | None = None,
        coordinates: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        metric: str = "euclidean",
        ids: Iterable[Id] | None = None,
        start: Id | Sequence[Id] | None = None,
        end: Id | None = None,
        open_end: bool = False,
        service_times: ArrayLike | None = None,
        required: Id | Iterable[Id] | None = (),
        speed: float | None = None,
        base_score: float = 0.0,
        time_windows: Iterable[Any] | None = None,
        opening_hours: Iterable[Any] | None = None,
        depart: float | Window | None = None,
        demands: ArrayLike | None = None,
        capacity: float | None = None,
        max_stops: int | None = None,
        allowed_routes: Iterable[Any] | None = None,
        fleet: Iterable[Vehicle] | None = None,
        pass_through: bool = False,
        names: Iterable[str] | None = None,
        clock: bool = False,
        back_by: float | None = None,
        break_: float | None = None,
        break_window: Window | None = None,
        date: datetime.date | str | None = None,
        excluded: Mapping[Id, str] | None = None,
        initial: Iterable[Iterable[Id]] | None = None,
        unit: str | None = None,
        limits: Iterable[Limit] | None = None,
        distances: ArrayLike | None = None,
        travel_factor: float | None = None,
        parking: float | None = None,
        travel_cost: float | None = None,
        route_cost: float | None = None,
        one_of: Iterable[Any] | None = None,
        after_stops: Iterable[Any] | None = None,
        visit_counts: Iterable[int | None] | None = None,
        days_apart: Iterable[int | tuple[int, int] | str | None] | None = None,
        overnight: Id | Sequence[Id] | None = None,
        reload: Id | Sequence[Id] | None = None,
        reload_time: float | None = None,
        kept: Id | Iterable[Id] | None = None,
        replan: Replan | None = None,
        details: Mapping[str, Iterable[str]] | None = None,
        time_zone: str | None = None,
        title: str | None = None,
        totals_by: str | Iterable[str] | None = None,
        breaks: Sequence[Break] | None = None,
        traffic: Iterable[Traffic] | None = None,
        late_by: float | Iterable[float | None] | None = None,
        late_cost: float | Iterable[float | None] | None = None,
        overtime: float | None = None,
        overtime_cost: float | None = None,
        time_cost: float | None = None,
        deliver_to: Iterable[Id | None] | None = None,
        deliver_within: Iterable[float | None] | None = None,
        last_visits: Iterable[datetime.date | str | int | None] | None = None,
    ) -> None:
        score_array = validation.scores(scores)
        self.size = size = len(score_array)
        if matrix is not None:
            refuse_large_for("a matrix", size)
        self.points = points = Points(
            validation.unique_ids(range(size) if ids is None else ids, size),
            None if names is None else tuple(map(str, names)),
            score_array,
            validation.amounts("service_times", service_times, size),
            validation.amounts("demands", demands, size),
            windows_from("time_windows", time_windows, size),
            windows_from("opening_hours", opening_hours, size),
            dict(excluded or {}),
        )
        self.ids, self.names, self.scores, self.demands = points.ids, points.names, points.scores, points.demands
        self.service_times = points.service_times
        self.opening_hours = points.opening_hours.outline if points.opening_hours else None
        self.date = None if date is None else validation.date(date)
        self.time_zone = None if time_zone is None else validation.time_zone(time_zone).key
        self.clock = bool(clock or date)  # whether times are minutes since midnight, to be shown as such
        self.base_score = validation.amount("base_score", base_score)
        self.initial = None if initial is None else validation.plan("initial", initial)
        self._set_display(unit, details, title, totals_by)
        self.replan = replan
        self.planned: Mapping[int, frozenset[int]] = {}  # by row: the routes of an earlier plan, which it should keep
        self.change_cost = 0.0
        self.excused: Mapping[int, int] = {}  # by row: required visits that were missed, and may stay unmade
        self.due_days: Mapping[int, int] = {}  # by row: the last day for the first visit that is still to be made
        self.overdue: frozenset[int] = frozenset()  # rows whose due day is later than their rule would have it
        self.interrupted: frozenset[int] = frozenset()  # rows whose next visit need not keep the most days apart
        self.fleet = None if fleet is None else tuple(fleet)
        common = Vehicle(
            0,
            end=end,
            depart=validation.amount("depart", depart) if isinstance(depart, Real) else depart,
            budget=budget,
            capacity=validation.optional_amount("capacity", capacity),
            max_stops=None if max_stops is None else validation.whole("max_stops", max_stops),
            back_by=back_by,
            break_=break_,
            break_window=break_window,
            speed=speed,
            matrix=matrix,
            distances=distances,
            travel_factor=travel_factor,
            parking=parking,
            travel_cost=travel_cost,
            route_cost=route_cost,
            overnight=overnight,
            reload=reload,
            breaks=breaks,
            overtime=overtime,
            overtime_cost=overtime_cost,
            time_cost=time_cost,
        )
        common = self._set_travel(common, coordinates, metric, bool(pass_through))
        self._set_routes(common, start, open_end, routes, reload_time)
        self.traffic = periods_from(traffic, points, self.trips)
        self.deliveries = deliveries_from(points, deliver_to, deliver_within)
        self._set_depots()
        self.lateness = lateness_from(points, [*self.stops.tolist(), *self.deliveries.places], late_by, late_cost)
        self.allowed_routes = None if allowed_routes is None else allowed_ids(allowed_routes, points, self.rules)
        days = [each.day for each in self.rules]
        self.relations = relations_from(
            points, self.depots, days, one_of, after_stops, visit_counts, days_apart, last_visits, self.date
        )
        self._set_required(required, kept)
        self._set_limits(limits)
        self.budget = max(map(self._budget_of, self.rules))
        self._refuse_large()
        self._refuse_clashing_rules()

    def _budget_of(self, rules: RouteRules) -> float:
        budget = min(rules.budget, rules.soft_budget)
        return budget if budget < math.inf and self.features else rules.usual_span

    def _refuse_clashing_rules(self) -> None:
        if {Feature.TRAFFIC, Feature.DRIVING} <= self.features:
            raise InputError("A limit on driving cannot be used with traffic. Limit the distance, or the budget.")
        for row in self.deliveries.to:
            if row in self.depots:
                raise PointError(
                    f"'{self.ids[row]}' has a deliver_to, but is no stop. Give the goods their own row.", [row]
                )

    def _set_display(
        self,
        unit: str | None,
        details: Mapping[str, Iterable[str]] | None,
        title: str | None,
        totals_by: str | Iterable[str] | None,
    ) -> None:
        self.given_unit, self.title = (None if each is None else str(each) for each in (unit, title))
        self.details, self.origin = validation.details(details or {}, self.size), Origin()
        self.totals_by = (totals_by,) if isinstance(totals_by, str) else tuple(totals_by or ())
        for heading in (heading for heading in self.totals_by if heading not in self.details):
            raise InputError(f"totals_by names '{heading}', which is not among the details. Add that column there.")

    def _set_travel(self, common: Vehicle, coordinates: ArrayLike | None, metric: str, pass_through: bool) -> Vehicle:
        """If every vehicle has a matrix, the first is also the problem's."""
        if (
            common.matrix is None
            and self.fleet
            and all(getattr(each, "matrix", None) is not None for each in self.fleet)
        ):
            common = replace(common, matrix=self.fleet[0].matrix, distances=self.fleet[0].distances)
        square = (self.size, self.size)
        self.trips = trips = Trips(
            None if coordinates is None else validation.array("coordinates", coordinates, (self.size, 2)),
            None if common.matrix is None else validation.array("matrix", common.matrix, square),
            metric,
            validation.optional_amount("speed", common.speed),
            pass_through,
            None if common.distances is None else validation.array("distances", common.distances, square),
            1.0 if common.travel_factor is None else validation.amount("travel_factor", common.travel_factor),
            validation.optional_amount("parking", common.parking) or 0.0,
        )
        self.coordinates, self.matrix, self.metric = trips.coordinates, trips.matrix, trips.metric
        self.speed, self.pass_through = trips.speed, trips.pass_through
        return common

    def _set_routes(
        self,
        common: Vehicle,
        start: Id | Sequence[Id] | None,
        open_end: bool,
        count: int | None,
        reload_time: float | None,
    ) -> None:
        points = self.points
        self.depart, self.capacity, self.max_stops = common.depart, common.capacity, common.max_stops
        self.back_by, self.break_, self.break_window = common.back_by, common.break_, common.break_window
        self.bases = () if start is None else points.rows_for("start", start)
        first = points.ids[self.bases[0]] if len(self.bases) > 1 or isinstance(start, list | tuple) else start
        self.given_fleet = Fleet(replace(common, start=cast(Id, first)), open_end, self.fleet, count, self.clock)
        self.overnight, self.reloads = (self.given_fleet.all_places(name, points) for name in ("overnight", "reload"))
        self.given_reload_time = validation.optional_amount("reload_time", reload_time)
        self.reload_time = self.given_reload_time or 0.0
        if reload_time is not None and not self.reloads:
            raise InputError("reload_time applies only with a place to reload. Name one.")
        self.tables, self.rules, self.choices = routes_of(self.given_fleet, points, self.trips, self.bases)
        self.routes, self.start, self.end = len(self.rules), self.rules[0].start, self.rules[0].end

    def _set_depots(self) -> None:
        ends = (row for each in self.rules for row in (each.start, each.end) if row is not None)
        choices = (row for each in self.choices for row in each.places)
        homes = frozenset((*ends, *self.reloads, *self.overnight, *choices))
        self.calls = self.deliveries.places.union(self.reloads)  # no stops, but a route may list them
        self.depots = homes | self.calls
        self.excluded = dict(sorted(self.points.exclusions.items()))
        if barred := homes & self.excluded.keys():
            row = min(barred)
            raise InputError(f"Routes cannot start, end or reload at '{self.ids[row]}', since {self.excluded[row]}.")

    def _set_required(self, required: Id | Iterable[Id] | None, kept: Id | Iterable[Id] | None) -> None:
        self.kept = frozenset(() if kept is None else self.points.rows_for("kept stop", kept))  # by an earlier plan
        needed = self.kept.union(() if required is None else self.points.rows_for("required stop", required))
        self.required = tuple(sorted(needed - self.depots))

    def _set_limits(self, limits: Iterable[Limit] | None) -> None:
        self.given_limits = () if limits is None else tuple(validation.listed("limits", limits))
        is_stop = np.isin(np.arange(self.size), list(self.depots), invert=True).astype(float)
        self.further_limits = given_rows(self.given_limits, self.points, self.rules, is_stop)
        self.limits = (*built_in_rows(self.points, self.rules, is_stop), *self.further_limits)

    def _refuse_large(self) -> None:
        if self.size > MAX_MATRIX_POINTS and self.needs_all_trips:
            causes = [*phrases(self.features - {Feature.UNLIKE_ROUTES}), *(["required stops"] if self.required else [])]
            what = listing(causes or ["passing through, parking or a factor on travel"])
            refuse_large_for(f"a problem with {what}", self.size)

    @cached_property
    def vehicles(self) -> tuple[VehicleView, ...]:
        return tuple(VehicleView(*each[: len(VehicleView._fields)]) for each in self.rules)  # type: ignore[arg-type]

    @cached_property
    def workdays(self) -> tuple[Workday, ...]:
        return tuple(
            Workday(each.latest_depart, *next(iter(each.breaks), (0.0, (math.inf, math.inf)))) for each in self.rules
        )

    def with_rules(self, rules: Iterable[RouteRules]) -> "Problem":
        """The same stops, for routes with these rules and no choice of ends."""
        other = object.__new__(type(self))
        for name, value in vars(self).items():
            if not isinstance(getattr(Problem, name, None), cached_property) or name in _OF_POINTS_ALONE:
                setattr(other, name, value)
        other.rules, other.choices = tuple(rules), ()
        other.routes, other.start, other.end = len(other.rules), other.rules[0].start, other.rules[0].end
        return other

    def with_ends(self, places: Sequence[int]) -> "Problem":
        """With a row chosen for each of the `choices`."""
        chosen = list(zip(self.choices, places, strict=True))
        starts = {route: place for choice, place in chosen for route in choice.starts}
        ends = {route: place for choice, place in chosen for route in choice.ends}
        return self.with_rules(
            self.rules_between(route, starts.get(route, each.start), ends.get(route, each.end))
            for route, each in enumerate(self.rules)
        )

    def rules_between(self, route: int, start: int, end: int | None) -> RouteRules:
        """An end has its own closing time."""
        own = self.rules[route]
        if not self.points.given_windows or end is None:
            return own._replace(start=start, end=end)
        moved = self.given_fleet.rules_for(route, self.points, start, end)
        return own._replace(
            start=start,
            end=end,
            latest_return=moved.latest_return,
            soft_return=moved.soft_return,
            latest_depart=moved.latest_depart,
        )

    def places_of(self, route: int) -> tuple[tuple[int, ...], tuple[int | None, ...]]:
        """The rows at which the route may start, and those at which it may end."""
        starts = next((each.places for each in self.choices if route in each.starts), (self.rules[route].start,))
        return starts, next((each.places for each in self.choices if route in each.ends), (self.rules[route].end,))

    def row(self, point: object) -> int | None:
        """The row of the point with this id, or None. The ids 7 and "7" are the same."""
        return self.points.rows.get(str(point))

    def travel(self, origins: ArrayLike, targets: ArrayLike, route: int = 0) -> Floats:
        """This route's travel between rows, in the budget's unit and without service. The rows broadcast."""
        trips = self.tables[self.rules[route].table].between(origins, targets)
        if self.excluded:
            is_excluded = (
                self._is_excluded[np.asarray(origins, np.intp)] | self._is_excluded[np.asarray(targets, np.intp)]
            )
            trips = np.where(is_excluded, math.inf, trips)
        return trips

    def least_travel(self, origins: ArrayLike, targets: ArrayLike, route: int = 0) -> Floats:
        """Like `travel`, at the time of day at which each trip is quickest."""
        usual, rules = self.travel(origins, targets, route), self.rules[route]
        if not (self.traffic and rules.is_slowed):
            return usual
        return np.where(usual == math.inf, usual, quickest(self.tables[rules.table], self.traffic, origins, targets))

    def distance(self, origins: ArrayLike, targets: ArrayLike, route: int = 0) -> Floats:
        """Like `travel`, in the unit that limits and costs of distance have."""
        return self.tables[self.rules[route].table].distance(origins, targets)

    @cached_property
    def visit_times(self) -> Floats:
        """The time that a route spends at each row, which is none where it only starts or ends."""
        times = np.zeros(self.size)
        rows = [*self.stops.tolist(), *self.calls]
        times[rows] = self.service_times[rows]
        if self.given_reload_time is not None:
            times[list(self.reloads)] = self.given_reload_time
        return times

    @cached_property
    def required_sets(self) -> list[tuple[int, ...]]:
        """Of each, one stop must get its least visits. A set has a required stop and those that share its groups."""
        required, by_groups = set(self.required), dict[object, tuple[int, ...]]()
        for row in self.required:
            if (key := self.relations.groups.get(row, row)) not in by_groups:
                by_groups[key] = tuple(sorted({row, *required.intersection(self.relations.rivals(row))}))
        return list(dict.fromkeys(by_groups.values()))

    def least_visits(self, row: int) -> int:
        """That a required stop must get."""
        return max(self.relations.visits(row) - self.excused.get(row, 0), 0)

    @property
    def surely_required(self) -> list[int]:
        """Those that no other stop of a group can stand in for."""
        return [rows[0] for rows in self.required_sets if len(rows) == 1]

    @cached_property
    def counts_days(self) -> bool:
        """Whether a rule depends on the day of a route."""
        has_day_limits = any(row.per is Per.DAY for row in self.limits)
        relations = self.relations
        return bool(has_day_limits or relations.after or relations.count or relations.last_visit or self.overnight)

    @property
    def is_timed(self) -> bool:
        """Whether a route may take longer than its length, or be late."""
        return self.time_windows is not None or self.has_workdays

    @property
    def has_workdays(self) -> bool:
        """Whether a route's times take more than one window for each stop to tell."""
        return self.is_extended or not WORKDAY_FEATURES.isdisjoint(self.features)

    @property
    def is_extended(self) -> bool:
        return not EXTENDED_FEATURES.isdisjoint(self.features)

    @property
    def has_time_prices(self) -> bool:
        has_fines = self.points.start_windows is not None and any(each.cost for each in self.lateness.values())
        return has_fines or any(each.time_cost or each.overtime_cost for each in self.rules)

    @property
    def counts_distance(self) -> bool:
        return any(each.travel_cost for each in self.rules) or any(row.is_distance for row in self.limits)

    @cached_property
    def stops(self) -> Rows:
        """The rows that a route may visit: all but the `depots`, where routes start, end, reload or deliver."""
        return np.array([row for row in range(self.size) if row not in self.depots], dtype=np.intp)

    @property
    def time_windows(self) -> Floats | None:
        """The earliest and latest start of each visit, over all its windows. The pair is reversed if none fits."""
        return self._windows.outline if self._windows else None

    def windows(self, row: int) -> tuple[Window, ...]:
        """The windows in which a visit may start, late or not, in rising order."""
        if self._windows is None:
            return (ALWAYS,)
        pairs = self._windows.of(row)
        return () if len(pairs) == 1 and pairs[0][0] > pairs[0][1] else pairs

    @cached_property
    def window_table(self) -> Floats:
        """`windows` by row, window and side. A point with fewer than others repeats its last, or its reversed pair."""
        outline = np.broadcast_to(ALWAYS, (self.size, 2)) if self.time_windows is None else self.time_windows
        several = {row: ranges for row in self.rows_with_several_windows if (ranges := self.windows(row))}
        table = np.repeat(outline[:, None], max(map(len, several.values()), default=1), axis=1)
        for row, ranges in several.items():
            table[row, : len(ranges)], table[row, len(ranges) :] = ranges, ranges[-1]
        return table

    @cached_property
    def window_ranges(self) -> tuple[Floats, Floats]:
        """The earliest opening and the latest closing of the points' first windows, of their second ones, and so on."""
        return self.window_table[:, :, 0].min(axis=0), self.window_table[:, :, 1].max(axis=0)

    @property
    def unit(self) -> str:
        """Of the budget and all times, or empty if nothing tells."""
        is_km = self.metric == "great_circle" and self.matrix is None
        return self.given_unit or ("min" if self.speed or self.clock else "km" if is_km else "")

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The constraints beyond one budget and one pair of ends."""
        return features_of(self)

    @property
    def needs_all_trips(self) -> bool:
        """False if there are only coordinates and budgets, which can be searched without a travel matrix."""
        is_plain = self.matrix is None and self.trips.factor == 1 and not self.trips.parking
        return bool(not is_plain or self.required or self.features - {Feature.UNLIKE_ROUTES})

    @property
    def extensions(self) -> tuple[str, ...]:
        """The features in words."""
        return phrases(self.features)

    @property
    def order_of_routes_counts(self) -> bool:
        """Whether route i of a solution belongs to vehicle i, so that an empty route must keep its place."""
        return bool(self.fleet or self.allowed_routes or Feature.UNDER_WAY in self.features or self.planned)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the parsed content, the same however its file was spelled."""
        return digest_of(self)

    def __repr__(self) -> str:
        return f"Problem({self.size} points, routes={self.routes}, budget={self.budget:g})"

    @cached_property
    def _windows(self) -> Windows | None:
        days = len({each.day for each in self.rules})
        starts = with_lateness(self.points.start_windows, self.lateness, self.clock, days)
        return windows_for_starts(starts, self.points.opening_hours, self.visit_times)

    @property
    def rows_with_several_windows(self) -> list[int]:
        return sorted(self._windows.several.keys() - (self.depots - self.calls)) if self._windows else []

    @cached_property
    def _is_excluded(self) -> Flags:
        return np.isin(np.arange(self.size), list(self.excluded))
