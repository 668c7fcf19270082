"""A problem as the arguments that build it again, for storing it."""

from typing import Any

import numpy as np

from solver.model.fleet import Vehicle
from solver.model.problem import Problem

_SAME_AS_GIVEN = (
    *("scores", "coordinates", "matrix", "service_times", "demands", "ids", "names", "routes"),
    *("metric", "speed", "base_score", "allowed_routes", "pass_through", "clock", "initial"),
)


def arguments_of(problem: Problem) -> dict[str, Any]:
    """Arrays, and values that JSON can hold. `problem_from` takes the result."""
    arguments = _given_fields(problem.given_fleet.common) | {name: getattr(problem, name) for name in _SAME_AS_GIVEN}
    arguments |= {
        "id": None,
        "open_end": bool(problem.given_fleet.open_end),
        "time_windows": problem.points.start_windows and problem.points.start_windows.as_given(),
        "opening_hours": problem.points.opening_hours and problem.points.opening_hours.as_given(),
        "excluded": {problem.ids[row]: why for row, why in problem.excluded.items()} or None,
        "date": problem.date and problem.date.isoformat(),
        "unit": problem.given_unit,
        "required": [problem.ids[row] for row in problem.required],
        "fleet": problem.fleet and list(map(_given_fields, problem.fleet)),
    }
    return {name: value for name, value in arguments.items() if value is not None}


def problem_from(arguments: dict[str, Any]) -> Problem:
    fleet = [Vehicle(**vehicle) for vehicle in arguments["fleet"]] if "fleet" in arguments else None
    return Problem(**{name: value for name, value in arguments.items() if name != "fleet"}, fleet=fleet)


def _given_fields(vehicle: Vehicle) -> dict[str, Any]:
    given = {name: value for name, value in vars(vehicle).items() if value is not None}
    return {name: value if isinstance(value, str) else np.asarray(value).tolist() for name, value in given.items()}
