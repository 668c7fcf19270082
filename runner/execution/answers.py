"""What a solver returns or raises, as an outcome."""

import math
import traceback
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from solver import Progress

Outcome = dict[str, Any]  # it holds `error` if the run failed
LONGEST_TRACE = 100


def understood(answer: Any, steps: list[Progress]) -> Outcome:
    def part(name: str, default: Any) -> Any:
        found = answer.get(name, default) if isinstance(answer, Mapping) else getattr(answer, name, default)
        return default if callable(found) else found  # an array has a method named trace

    def is_list(value: object) -> bool:
        return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)

    routes = part("routes", answer)
    if not is_list(routes) or not all(map(is_list, routes := list(routes))):
        raise TypeError(f"a solver must return a list of routes, each a list of ids, not {answer!r:.80}")
    trace = [[round(float(step.seconds), 5), float(step.score)] for step in steps or part("trace", [])]
    highest = max((score for _, score in trace), default=0.0)
    if len(trace) > LONGEST_TRACE:
        trace = [trace[index * (len(trace) - 1) // (LONGEST_TRACE - 1)] for index in range(LONGEST_TRACE)]
    claimed, bound = part("score", None), part("upper_bound", None)
    proof = {} if bound is None or bound == math.inf else {"upper_bound": float(bound)}
    return proof | {
        "routes": [[_id_of(stop) for stop in route] for route in routes],
        "claimed_score": None if claimed is None else float(claimed),
        "claimed_progress": highest,
        "trace": trace,
    }


def failure(error: BaseException) -> Outcome:
    return {"error": f"{type(error).__name__}: {error}"[:1000], "traceback": traceback.format_exc()[-4000:]}


def _id_of(stop: object) -> int | str:
    is_whole = isinstance(stop, Integral) or (isinstance(stop, Real) and float(stop).is_integer())
    return int(stop) if is_whole else str(stop)  # type: ignore[call-overload]
