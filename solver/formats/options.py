"""The options of `read`. A JSON or benchmark file may hold some of them itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike

from solver.model.arrays import Id
from solver.model.fleet import Vehicle

File = str | PathLike[str]


@dataclass(frozen=True)
class Options:
    routes: int | None = None
    budget: float | None = None
    start: Id | None = None
    end: Id | None = None
    open_end: bool = False
    matrix: File | None = None
    speed: float | None = None
    encoding: str | None = None
    depart: float | str | None = None
    capacity: float | None = None
    max_stops: int | None = None
    fleet: File | Iterable[Vehicle] | None = None
    pass_through: bool = False
    columns: Mapping[str, str] | None = None

    def overridden_by(self, other: "Options") -> "Options":
        """An end replaces an open end and the reverse, and a fleet replaces a number of routes."""
        kept = replace(self, end=None, open_end=False) if other.end is not None or other.open_end else self
        kept = kept if other.fleet is None else replace(kept, routes=None)
        return replace(kept, **{name: v for name, v in vars(other).items() if v is not None and v is not False})
