"""What a solver returns or raises, as an outcome.

This runs within the run's limits, and leaves nothing so large that checking or storing it could hold up the others.
"""

import dataclasses
import json
import math
import reprlib
import traceback
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Integral, Real
from typing import Any, NamedTuple

from runner.problems.faults import fault_of, their_traceback
from runner.problems.own_problem import number_from
from runner.solvers.command import LARGEST_ANSWER
from solver import Problem, Progress, Result

Outcome = dict[str, Any]  # it holds `error` if the run failed
_OF_A_RESULT = frozenset(field.name for field in dataclasses.fields(Result))  # used, or worked out again by us
LONGEST_TRACE, LONGEST_NAME, MOST_METRICS = 100, 1000, 200
SPARE = 100  # routes or stops beyond what an instance can hold, of which the checker names the fault better


class AnswerError(TypeError):
    pass


class Room(NamedTuple):
    """More than any valid answer has."""

    routes: int
    stops: int

    @classmethod
    def of(cls, problem: Problem) -> "Room":
        visits = problem.size + sum(problem.relations.count.values())
        return cls(problem.routes + SPARE, 3 * visits + problem.routes + SPARE)  # each with a delivery and a reload


def understood(answer: Any, steps: Sequence[Progress], room: Room | None, sign: int = 1) -> Outcome:
    """Of a solver that returns routes, or without `room` a solution to a user's own problem."""

    def part(name: str, default: Any = None) -> Any:
        found = answer.get(name, default) if isinstance(answer, Mapping) else getattr(answer, name, default)
        return default if callable(found) else found  # an array has a method named trace

    outcome: Outcome = {}
    if room:
        outcome["routes"] = _routes_in(part("routes", answer), room)
        for name in (name for name in ("route_starts", "route_ends") if _is_list(part(name))):
            outcome[name] = [None if point is None else _id_of(point) for point in islice(part(name), room.routes)]
    elif part("solution", outcome) is outcome:
        raise AnswerError(f"a solver must return a mapping with `solution`, not {reprlib.repr(answer)}")
    else:
        outcome["solution"] = as_json_holds_it(part("solution"))
    if (bound := part("upper_bound")) is not None and bound != math.inf:
        outcome["upper_bound"] = float(bound)
    if part("score") is not None:
        outcome["claimed_score"] = float(part("score"))
    outcome["trace"] = _improvements(steps or part("trace", []), sign)
    known = _OF_A_RESULT if room else {"solution", "score", "upper_bound", "trace"}
    return with_metrics(outcome, {name: value for name, value in _parts_of(answer).items() if name not in known})


def with_metrics(outcome: Outcome, values: Mapping[str, Any]) -> Outcome:
    """Numbers become metrics, as do those in a mapping named `metrics`. The names of the rest go to `ignored`."""
    metrics, ignored = dict(outcome.get("metrics", {})), list(outcome.get("ignored", []))
    inner = values.get("metrics")
    for name, value in (*values.items(), *(inner.items() if isinstance(inner, Mapping) else ())):
        name = str(name)[:LONGEST_NAME]
        if (number := number_from(value)) is not None:
            if metrics.get(name, number) != number:
                ignored.append(name)
            metrics[name] = number
        elif value is not None and not (name == "metrics" and isinstance(value, Mapping)):
            ignored.append(name)
    if len(metrics) > MOST_METRICS:
        raise AnswerError(f"a run may have {MOST_METRICS} metrics, not {len(metrics):,}. Write the others to a file")
    return outcome | {name: each for name, each in (("metrics", metrics), ("ignored", ignored[:MOST_METRICS])) if each}


def as_json_holds_it(solution: Any) -> Any:
    """So that `evaluate` sees now what `verify` will see later."""

    def plain(value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError(f"it has a {type(value).__name__}")

    try:
        text = json.dumps(solution, default=plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise AnswerError(f"a solution must be something that JSON can hold, but {error}") from None
    if len(text) > LARGEST_ANSWER:
        raise AnswerError(f"a solution may take {LARGEST_ANSWER:,} bytes as JSON, but this takes {len(text):,}")
    return json.loads(text)


def failure(error: BaseException) -> Outcome:
    if isinstance(error, AnswerError):
        return {"error": f"TypeError: {error}"}
    return {"error": fault_of(error), "traceback": their_traceback(error) or traceback.format_exc()[-4000:]}


def _routes_in(given: Any, room: Room) -> list[list[int | str]]:
    if not _is_list(given) or not all(map(_is_list, routes := list(islice(given, room.routes + 1)))):
        raise AnswerError(f"a solver must return a list of routes, each a list of ids, not {reprlib.repr(given)}")
    if len(routes) > room.routes:
        raise AnswerError(f"the answer has over {room.routes:,} routes, but the problem has {room.routes - SPARE:,}")
    found, left = [], room.stops
    for route in routes:
        found.append([_id_of(stop) for stop in islice(route, left + 1)])
        if (left := left - len(found[-1])) < 0:
            raise AnswerError(f"the answer has over {room.stops:,} stops, far more than the problem allows")
    return found


def _improvements(steps: Iterable[Progress], sign: int) -> list[list[float]]:
    """The steps that better the score, thinned. An impossible step comes alone, as it makes the others doubtful."""
    pairs = [[round(float(step.seconds), 5), float(step.score)] for step in steps]
    if impossible := [pair for pair in pairs if not (pair[0] >= 0 and math.isfinite(pair[1]))]:
        return impossible[:1]
    trace: list[list[float]] = []
    for pair in sorted(pairs, key=lambda pair: pair[0]):
        if not trace or sign * pair[1] > sign * trace[-1][1]:
            trace.append(pair)
    if len(trace) > LONGEST_TRACE:
        return [trace[index * (len(trace) - 1) // (LONGEST_TRACE - 1)] for index in range(LONGEST_TRACE)]
    return trace


def _parts_of(answer: Any) -> Mapping[str, Any]:
    if isinstance(answer, Mapping):
        return answer
    parts = answer._asdict() if hasattr(answer, "_asdict") else getattr(answer, "__dict__", {})
    public = {name: value for name, value in parts.items() if not name.startswith("_")}
    return public | {"metrics": getattr(answer, "metrics", None)}


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _id_of(stop: object) -> int | str:
    is_whole = type(stop) is int or isinstance(stop, Integral) or (isinstance(stop, Real) and float(stop).is_integer())
    return int(stop) if is_whole else str(stop)[:LONGEST_NAME]  # type: ignore[call-overload]
