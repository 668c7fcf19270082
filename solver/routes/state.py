"""The data that all kernels share.

Nodes are numbered: first the stops, then one start node for each route, then one end node for each route.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from solver.compiling.compiler import Struct
from solver.model.limits import MAX_MATRIX_POINTS, MAX_ROUTES, MAX_WINDOWS

MAX_NODES = MAX_MATRIX_POINTS + 2 * MAX_ROUTES
NEIGHBOURS = 64
NOWHERE = 0xFFFF  # no node, and the route of an unvisited stop
BUDGET = 1.0 + 2.0**-31  # lengths are in budgets; this is half the checker's tolerance, and rounding takes the rest

# Arguments and fields of NamedTuples. Unsigned indices spare Numba's test for negative ones.
Nodes = Annotated[NDArray[np.uint16], types.uint16[::1]]
Arcs = Annotated[NDArray[np.uint32], types.uint32[::1]]
NodeTable = Annotated[NDArray[np.uint16], types.uint16[:, ::1]]
Numbers = Annotated[NDArray[np.float64], types.float64[::1]]
NumberTable = Annotated[NDArray[np.float64], types.float64[:, ::1]]

# Fields of structs. Pages that a small problem never touches cost nothing.
NodeField = Annotated[NDArray[np.uint16], (np.uint16, MAX_NODES)]
NumberField = Annotated[NDArray[np.float64], (np.float64, MAX_NODES)]
FlagField = Annotated[NDArray[np.uint8], (np.uint8, MAX_NODES)]
RouteNumberField = Annotated[NDArray[np.float64], (np.float64, MAX_ROUTES)]


class Rules(Struct):
    """What differs from route to route, and the windows and loads. Times are those of the middle of a visit."""

    length_offset: RouteNumberField  # the length that a route has from the outset, if its budget is a smaller one
    vehicle_type: Annotated[NDArray[np.uint16], (np.uint16, MAX_ROUTES)]  # routes of one type are interchangeable
    to_depot: NumberField  # from each stop to the nearest start or end
    opens: NumberField
    closes: NumberField
    demand: NumberField
    capacity: RouteNumberField
    most_stops: RouteNumberField
    stop_weight: RouteNumberField  # of each stop too many, in budgets
    is_barred: Annotated[NDArray[np.uint8], (np.uint8, (MAX_ROUTES, MAX_MATRIX_POINTS))]  # by vehicle type and stop
    # With workdays. Then a stop's `opens` and `closes` only outline its windows, and a start's are those of departure.
    budget: RouteNumberField
    break_length: RouteNumberField
    break_opens: RouteNumberField
    break_closes: RouteNumberField
    windows: Annotated[NDArray[np.float64], (np.float64, (MAX_WINDOWS, 2))]  # of all stops
    window_count: int
    # By vehicle type and stop: the first and the last of the windows that such a route can meet
    window_span: Annotated[NDArray[np.uint32], (np.uint32, (MAX_ROUTES, MAX_MATRIX_POINTS, 2))]


class Network(NamedTuple):
    """A problem without units. Lengths and values lie on a binary grid, so their sums are exact."""

    stops: int
    routes: int
    travel: NumberTable  # with half of the service time of both ends
    half_service: Numbers
    value: Numbers  # the score, plus more than all scores together for a required stop
    neighbours: NodeTable  # for each stop: itself, the stops nearest to it, then itself again as padding
    symmetric: bool
    value_tolerance: float
    rules: Rules
    kind: int
    is_sparse: bool
    has_windows: bool
    has_workdays: bool  # several windows, breaks or a flexible departure; then `has_windows` is true too


class Tours(Struct):
    """Routes as doubly linked lists, with a journal of changed nodes so that undoing costs only what changed."""

    after: NodeField
    before: NodeField
    route: NodeField
    rank: NumberField  # rises along a route, by about 1 a stop
    length: RouteNumberField
    value: float
    changed: NodeField
    is_changed: FlagField
    changed_count: int
    # With windows. A route that comes late to a node goes back in time, and the sum of that is its `warp`.
    clock: NumberField
    lateness: NumberField
    latest: NumberField  # the clock beyond which the rest of the route gets more warp
    warp: RouteNumberField
    # With workdays, these take the place of the three times above. `workday.py` names the columns.
    times: Annotated[NDArray[np.float64], (np.float64, (MAX_NODES, 8))]
    departure: RouteNumberField
    # With loads
    load: RouteNumberField
    stop_count: RouteNumberField
    barred_count: RouteNumberField  # stops that the route is not allowed at


class Rng(Struct):
    state: Annotated[np.uint64, np.uint64]
