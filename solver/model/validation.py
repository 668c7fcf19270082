"""The arguments of `Problem`, each checked and put in one form."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError
from solver.model.arrays import Floats, Id, Window
from solver.model.sizes import MAX_ROUTES, refuse_oversize


def array(name: str, values: ArrayLike, shape: Sequence[int] | None = None) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers only, in rows of equal length: {error}") from None
    if shape is not None and numbers.shape != shape:
        raise InputError(f"{name} has the shape {numbers.shape}, but {shape[0]} scores call for {shape}.")
    numbers.flags.writeable = False
    return numbers


def scores(values: ArrayLike) -> Floats:
    numbers = array("scores", values)
    if numbers.ndim != 1 or not numbers.size:
        raise InputError("scores must be a list with one number for each point, the start included.")
    refuse_oversize(len(numbers))
    return numbers


def amounts(name: str, values: ArrayLike | None, size: int) -> Floats:
    return array(name, np.zeros(size) if values is None else values, (size,))


def amount(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a finite number that is not negative, not {value!r}.")
    return float(value)


def whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name} must be a whole number that is not negative, not {value!r}.")
    return int(value)


def route_count(routes: object) -> int:
    if isinstance(routes, bool) or not isinstance(routes, Integral) or not 1 <= int(routes) <= MAX_ROUTES:
        raise InputError(f"routes must be a whole number from 1 to {MAX_ROUTES:,}, not {routes!r}.")
    return int(routes)


def unique_ids(ids: Iterable[object], size: int, owner: str = "point") -> tuple[Id, ...]:
    plain = tuple(int(point) if isinstance(point, Integral) else str(point) for point in ids)
    if len(plain) != size:
        raise InputError(f"There are {len(plain)} ids for {size} scores.")
    point, count = Counter(map(str, plain)).most_common(1)[0]
    if count > 1:
        raise InputError(f"The id '{point}' is used {count} times. Give each {owner} its own.")
    return plain


def route_names(allowed: object) -> list[str]:
    """One id, several, or text with ids separated by ; , or |."""
    if isinstance(allowed, str):
        return [name.strip() for name in re.split("[;,|]", allowed) if name.strip()]
    return [] if allowed is None else list(map(str, allowed)) if isinstance(allowed, Iterable) else [str(allowed)]


def interval(name: str, value: object) -> Window:
    """A pair of times in rising order. One time stands for both."""
    is_pair = isinstance(value, Iterable) and not isinstance(value, str)
    ends = [amount(name, end) for end in (value if is_pair else (value, value))]  # type: ignore[attr-defined]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{name} must be a time, or a pair of times with the earlier first, not {value!r}.")
    return ends[0], ends[1]


def date(value: object) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value).removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"date must be written as YYYY-MM-DD, such as 2027-03-01, not {value!r}.") from None
