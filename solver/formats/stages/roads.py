"""Gives a draft its travel by road, and says which stops the roads do not serve."""

import math
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from solver.errors import InputError, listing, suggestion
from solver.formats.draft import Draft, FleetRow
from solver.formats.questions import blocking
from solver.formats.stages.plausibility import answers_for_degrees
from solver.model.arrays import Flags, Floats
from solver.model.fleet import Vehicle
from solver.model.sizes import refuse_large_for
from solver.notices import warn
from solver.roads.router import PROFILES, Box, Router, ShowProgress, Table, is_url
from solver.text import LEFT_OUT
from solver.wording import named

FAR, OFF_THE_MAP = 100.0, 5000.0  # metres to the road
DOUBTFUL, CUT_OFF = 15.0, 200.0  # metres further to the network than to the nearest road


def with_roads(draft: Draft, progress: ShowProgress) -> Draft:
    """A stop is left out only if no profile reaches it."""
    refuse_large_for(named("roads"), len(draft.ids))
    rows, usual = draft.fleet.rows if draft.fleet else [FleetRow(Vehicle(1))], draft.options.profile or PROFILES[0]
    for row in rows:
        if row.speed or row.matrix:
            raise InputError.at(
                row.place, f"with {named('roads')}, a vehicle has a profile, and neither a speed nor a matrix."
            )
    profiles = list(dict.fromkeys(row.profile or usual for row in rows))
    if len(profiles) > 1 and is_url(draft.options.roads):
        raise InputError(f"An OSRM server has one profile, but the fleet has {listing(profiles)}. Give a map.")
    drafts = {}
    for profile in profiles:
        own = draft.fleet and replace(draft.fleet, rows=[row for row in rows if (row.profile or usual) == profile])
        drafts[profile] = _by_profile(
            replace(draft, fleet=own), profile, draft.counts_distance, len(profiles) > 1, progress
        )
    first = drafts[profiles[0]]
    vehicles = [
        row
        if each is first
        else replace(row, vehicle=replace(row.vehicle, matrix=each.matrix, distances=each.distances))
        for row in rows
        for each in [drafts[row.profile or usual]]
    ]
    routers = {row.profile or "": drafts[row.profile or usual].routers[""] for row in rows}
    excluded = {
        row: why for row, why in first.excluded.items() if all(row in each.excluded for each in drafts.values())
    }
    return replace(first, fleet=draft.fleet and replace(draft.fleet, rows=vehicles), routers=routers, excluded=excluded)


def _by_profile(draft: Draft, profile: str, with_distances: bool, has_others: bool, progress: ShowProgress) -> Draft:
    router = _router(draft, profile, progress)
    assert draft.coordinates is not None
    rows = np.flatnonzero(np.isfinite(draft.coordinates).all(axis=1))
    table, size = router.table(draft.coordinates[rows], DOUBTFUL, progress, with_distances), len(draft.ids)
    is_off = (table.to_road > OFF_THE_MAP) | (table.to_road > FAR) & _is_outside(draft.coordinates[rows], router.box)
    faults = {int(rows[index]): fault for index, fault in _faults(draft, table, rows.tolist(), is_off).items()}
    _refuse_unserved(draft, faults, rows[is_off].tolist(), router.box)
    path = f"{draft.source.path}{f', by {profile}' * has_others}"
    if faults:
        stops = (f"'{draft.ids[row]}' ({fault})" for row, fault in faults.items())
        warn(f"{path}: left out, as the roads do not lead there: {listing(stops, 20)}.")
    if far := sorted(
        (
            (metres, row)
            for row, metres in zip(rows.tolist(), table.to_road.tolist(), strict=True)
            if metres > FAR and row not in faults
        ),
        reverse=True,
    ):
        stops = (f"'{draft.ids[row]}' ({_distance(metres)})" for metres, row in far)
        warn(f"{path}: these are far from any road, and the rest of the way is not timed: {listing(stops, 40)}.")
    is_moved, on_road = table.to_road - table.to_nearest_road > 0.5, draft.coordinates.copy()
    on_road[rows[is_moved]] = table.on_road[is_moved]  # or a way might begin on another road than the table's trip
    if doubtful := [
        f"'{draft.ids[rows[index]]}' ({_distance(table.to_road[index])})"
        for index in np.flatnonzero(table.to_road - table.to_nearest_road > DOUBTFUL)
        if rows[index] not in faults
    ]:
        warn(
            f"{path}: the nearest road of these is cut off from the others, as on an island or behind a gate. Trips "
            f"end on another road, this far away, so check that they can be reached from it: {listing(doubtful, 40)}."
        )

    def whole(part: Floats) -> Floats:
        matrix = part
        if len(rows) < size:
            matrix = np.where(np.eye(size, dtype=bool), 0.0, math.inf)
            matrix[np.ix_(rows, rows)] = part
        if has_others:  # which may still serve those stops
            matrix[list(faults)] = matrix[:, list(faults)] = math.inf
        return matrix

    return replace(
        draft,
        matrix=whole(table.minutes),
        distances=None if table.km is None else whole(table.km),
        travel_unit="minutes",
        routers={"": replace(router, on_road=on_road)},
        excluded={**faults, **draft.excluded},
    )


def _router(draft: Draft, profile: str, progress: ShowProgress) -> Router:
    options, path = draft.options, draft.source.path
    if profile not in PROFILES:
        raise InputError(f"{path}: the profile '{profile}' is unknown. {suggestion(profile, PROFILES)}")
    has_matrix = options.matrix is not None or draft.matrix is not None
    for name, is_given in (
        (named("matrix"), has_matrix),
        (named("speed"), options.speed is not None),
        (named("pass_through"), options.pass_through),
    ):
        if is_given:
            raise InputError(
                f"{path}: {named('roads')} gives the fastest trips by itself, so it cannot be used with {name}. "
                f"Leave one out."
            )
    if draft.coordinates is None or draft.metric != "great_circle":
        text, answers = f"{named('roads')} needs latitude and longitude, not plain x and y.", answers_for_degrees(draft)
        raise blocking(path, text, *answers) if answers else InputError.at(path, text)
    if not is_url(options.roads):
        from solver.roads.local import local_router

        router = local_router(Path(options.roads or ""), profile, progress, len(draft.ids))
        draft.source.summary.state(
            f"Travel is the fastest way by {profile} on {options.roads}, in minutes.", is_plain=True
        )
        return router
    from solver.roads.remote import DAYS_KEPT, remote_router

    try:
        host = urlsplit(str(options.roads)).hostname
    except ValueError:
        host = None
    if not host:
        raise InputError(f"{path}: '{options.roads}' names no host. Write it as http://localhost:5000.")
    if LEFT_OUT in str(options.roads):
        raise InputError(
            f"{path}: the URL has {LEFT_OUT} where a password or token was left out. Give {named('roads')} in full."
        )
    warn(
        f"The stops' coordinates are sent to {host}, and its answers are kept for {DAYS_KEPT} days. "
        f"An OSRM server has one profile, whatever is asked: make sure that this one's is {profile}."
    )
    return remote_router(str(options.roads), profile)


def _is_outside(places: Floats, box: Box | None) -> Flags:
    if box is None:
        return np.zeros(len(places), dtype=bool)
    latitude, longitude = places[:, 0], (places[:, 1] + 180) % 360 - 180
    return (latitude < box.south) | (latitude > box.north) | (longitude < box.west) | (longitude > box.east)


def _faults(draft: Draft, table: Table, rows: list[int], is_off: Flags) -> dict[int, str]:
    """By position in the table."""
    depots = [index for index, row in enumerate(rows) if row in draft.depots]
    is_linked = np.isfinite(table.minutes[depots]).any(axis=0)
    is_linked &= np.isfinite(table.minutes[:, depots]).any(axis=1) | bool(draft.options.open_end)
    is_cut_off = ~is_linked | (table.to_road - table.to_nearest_road > CUT_OFF)
    faults = dict.fromkeys(np.flatnonzero(is_cut_off).tolist(), "its road is cut off from the start")
    off = np.flatnonzero(is_off).tolist()
    return faults | {
        index: f"it is off the map, {_distance(table.to_nearest_road[index])} from the nearest road" for index in off
    }


def _refuse_unserved(draft: Draft, faults: dict[int, str], off: list[int], box: Box | None) -> None:
    stops = len(draft.ids) - len(draft.depots)
    if not (depots := sorted(draft.depots & faults.keys())) and 2 * len(faults) <= max(stops, 2):
        return
    row = (depots or sorted(faults))[0]
    fault = faults[row].replace("the start", "the other roads") if depots else faults[row]
    what = (
        f"routes start or end at '{draft.ids[row]}', but {fault}"
        if depots
        else f"{len(faults):,} of {stops:,} stops cannot be reached, such as '{draft.ids[row]}': {fault}"
    )
    covers = (
        ""
        if box is None
        else f" The map covers latitudes {box.south:.3f} to {box.north:.3f} and longitudes "
        f"{box.west:.3f} to {box.east:.3f}."
    )
    start = "" if off else " Or move the start to a road that this profile may use."
    raise InputError(f"{draft.source.path}: {what}. Are lat and lon swapped, or is this the wrong map?{covers}{start}")


def _distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
