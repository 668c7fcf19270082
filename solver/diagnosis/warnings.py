"""What is valid in a problem, but probably not what its author meant."""

import math
from collections.abc import Iterator

from solver.diagnosis.impossible import why_unservable
from solver.diagnosis.reach import Reach
from solver.model.limits import BUDGET_TOLERANCE, DAY
from solver.model.problem import Problem
from solver.model.time_text import moment_text


def problem_warnings(problem: Problem, reach: Reach) -> Iterator[str]:
    if problem.service_times[list(problem.depots)].any():
        yield "Service time at the start or the end does not count. Take it off the budget if it should."
    if problem.demands[list(problem.depots)].any():
        yield "Demand at the start or the end does not count. Take it off the capacity if it should."
    has_capacity = any(each.capacity < math.inf for each in problem.vehicles)
    if problem.demands.any() and not has_capacity:
        yield (
            "The stops have demands, but no route has a capacity, so they limit nothing. Give one, as with --capacity."
        )
    if has_capacity and not problem.demands.any():
        yield "There is a capacity, but no stop has a demand, so it limits nothing. Add a demand column."
    for vehicle in problem.vehicles if problem.time_windows is not None else ():
        if not any(opens <= vehicle.depart <= closes for opens, closes in problem.windows(vehicle.start)):
            yield (f"Route {vehicle.id} leaves at {moment_text(problem, vehicle.depart)}, outside its start's window.")
            break
    for end in sorted({each.end for each in problem.vehicles if each.end is not None}):
        days = [opens // DAY if problem.clock else 0 for opens, _ in problem.windows(end)]
        if len(set(days)) < len(days):
            yield f"Routes may return to '{problem.ids[end]}' between its windows: only its last closing time counts."
    for vehicle, workday in zip(problem.vehicles, problem.workdays, strict=True):
        if workday.break_ and not vehicle.depart <= workday.break_window[1] < workday.latest_depart + vehicle.span:
            yield f"Route {vehicle.id} needs no break: it always leaves after the break's window or is back by its end."
            break
    if len(reach.stops) or len(problem.stops) == len(problem.excluded):
        return
    direct = float(problem.travel(problem.start, problem.start if problem.end is None else problem.end))
    if math.inf > direct > problem.budget * (1 + BUDGET_TOLERANCE):
        yield f"The end is out of reach: it is {direct:g} from the start, and the budget is {problem.budget:g}."
    elif not problem.scores[problem.stops].any():
        yield "No stop has a score above 0, so there is nothing to collect."
    else:
        row = int(
            problem.stops[
                (problem.travel(problem.start, problem.stops) + 1e300 * (problem.scores[problem.stops] == 0)).argmin()
            ]
        )
        units = " The speed must be in the coordinates' or the matrix's unit per hour." if problem.speed else ""
        advice = "" if row in problem.excluded or problem.date else f" Check the units.{units}"
        yield (
            f"Every stop is out of reach. The nearest is '{problem.ids[row]}' "
            f"({why_unservable(problem, reach, row)}).{advice}"
        )
