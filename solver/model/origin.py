"""What is known of a problem that was read, beyond its rules. Only the outputs use it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple


class Event(NamedTuple):
    """Of a calendar."""

    route: str
    key: str
    time: float


@dataclass(frozen=True)
class Origin:
    name: str = "Plan"  # of its file
    headings: Mapping[str, str] = field(default_factory=dict)  # the user's own, by role
    routers: Sequence[Any] = ()  # by route, with roads: they can also tell the way of each trip
    profiles: Sequence[str] = ()  # likewise
    utc_offset: float | None = None  # of the clock times, in minutes, if they had one and no zone was given
    calendar_id: str = ""
    earlier_events: Sequence[Event] = ()  # all that earlier plans with this id may have put in somebody's calendar
    revision: int = 0  # how many such plans there were
    files: frozenset[Path] = frozenset()  # all that were read, apart from `plans`
    plans: frozenset[Path] = frozenset()
    warnings: Sequence[str] = ()

    def __getstate__(self) -> dict[str, Any]:
        """A router works only on the machine that has its map. The problem has its travel times already."""
        return vars(self) | {"routers": (), "profiles": ()}
