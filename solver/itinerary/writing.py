"""Which plans can be written under which names, and what becomes of the files that were there."""

from collections.abc import Callable
from pathlib import Path

from solver.errors import InputError
from solver.itinerary.exports import WRITERS
from solver.itinerary.handouts import files_for, handouts
from solver.itinerary.itinerary import Itinerary
from solver.model.problem import Problem
from solver.notices import warn
from solver.saving import is_among, keep_copy, replace_file
from solver.wording import named

Output = tuple[Path, Callable[[Itinerary], str | bytes], Itinerary]


def refuse_unfit_form(path: Path, problem: Problem) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"{path}: the name must end in {' or '.join(WRITERS)}.")
    if suffix == ".gpx" and (problem.coordinates is None or problem.metric != "great_circle"):
        raise InputError(f"{path}: GPX needs latitude and longitude. Add lat and lon columns.")
    if suffix == ".ics" and problem.date is None:
        raise InputError(
            f"{path}: a calendar needs the day. Give the plan a date, as with {named('date', '2027-03-01')}."
        )
    if suffix == ".geojson" and problem.coordinates is None:
        raise InputError(f"{path}: GeoJSON needs coordinates. Add lat and lon columns.")
    if suffix == ".geojson" and problem.metric != "great_circle":
        warn(f"{path} will hold x and y, but maps expect longitude and latitude.")


def outputs_for(name: Path, plan: Itinerary) -> list[Output]:
    return [(path, WRITERS[path.suffix.lower()], part) for path, part in handouts(name, plan)]


def refuse_to_lose(name: Path, problem: Problem) -> None:
    """Only a whole plan as JSON may take the place of a plan that was read."""
    origin = problem.origin
    for file, label, _ in files_for(name, problem):
        if file.is_dir():
            raise InputError(f"{file}: this is a folder. Choose another name.")
        if is_among(
            file, origin.files if not label and name.suffix.lower() == ".json" else origin.files | origin.plans
        ):
            raise InputError(f"{file}: this is an input file, and would be replaced. Choose another name.")


def save(path: Path, content: str | bytes, plans: frozenset[Path]) -> Path | None:
    """If it is one of the plans that were read, that one is kept, and its new name is returned."""
    kept = keep_copy(path) if is_among(path, plans) else None
    replace_file(path, content)
    return kept
