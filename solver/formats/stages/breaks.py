"""Several breaks. The stages of time know of one, so they are run once for each, and the results are joined."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from solver.errors import InputError
from solver.formats.draft import Draft
from solver.formats.files.summary import Summary
from solver.formats.overriding import parts_of
from solver.formats.stages.windows import ScheduledDraft
from solver.model.fleet import Vehicle
from solver.model.rules import Break
from solver.model.sizes import MAX_BREAKS
from solver.notices import collected
from solver.wording import named


def with_breaks(draft: Draft, scheduled: Callable[[Draft], ScheduledDraft]) -> ScheduledDraft:
    first, *others = _for_each_break(draft)
    found = scheduled(first)
    if not others:
        return found
    with collected(is_muted=True):
        each = [found, *(scheduled(replace(one, source=replace(one.source, summary=Summary()))) for one in others)]
    routes = [
        replace(
            route, vehicle=_joined([one.routes[number].vehicle.filled_from(one.common) for one in each], route.vehicle)
        )
        for number, route in enumerate(found.routes)
    ]
    breaks = None if found.needs_fleet else routes[0].vehicle.breaks
    return replace(found, routes=routes, common=replace(found.common, break_=None, break_window=None, breaks=breaks))


def _joined(versions: list[Vehicle], vehicle: Vehicle) -> Vehicle:
    if vehicle.breaks is not None:
        return vehicle
    if any(bool(each.break_) != bool(each.break_window) and each.break_ != 0 for each in versions):
        raise InputError(f"Each break of route '{vehicle.id}' needs both its length and the window in which it starts.")
    breaks = [Break(each.break_, each.break_window) for each in versions if each.break_ and each.break_window]
    return replace(vehicle, break_=None, break_window=None, breaks=breaks)


def _for_each_break(draft: Draft) -> list[Draft]:
    options, fleet = draft.options, draft.fleet
    lengths = parts_of(options.break_, True)
    windows = parts_of(options.break_window, len(lengths) > 1)
    if lengths and windows and len(lengths) != len(windows):
        raise InputError(
            f"{draft.source.path}: there are {len(lengths)} of {named('break_')}, but {len(windows)} of "
            f"{named('break_window')}. "
            "Give each break its window."
        )
    if (count := max(len(lengths), len(windows), fleet.most_breaks if fleet else 1, 1)) > MAX_BREAKS:
        raise InputError(f"{draft.source.path}: there are {count} breaks, but a route may have {MAX_BREAKS} at most.")
    return [
        replace(
            draft,
            options=replace(options, break_=_nth(lengths, number), break_window=_nth(windows, number)),
            fleet=fleet and replace(fleet, times=fleet.times_by_break(number) if number else fleet.times),
        )
        for number in range(count)
    ]


def _nth(values: list[Any], number: int) -> Any:
    return values[number] if number < len(values) else None
