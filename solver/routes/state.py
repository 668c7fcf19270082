"""The data that all kernels share.

Nodes are numbered: first the stops, of which the last may be reloads, then one start node for each route,
then one end node for each route.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from solver.compiling.compiler import Struct
from solver.model.limits import Per
from solver.model.sizes import MAX_BREAKS, MAX_MATRIX_POINTS, MAX_PERIODS, MAX_ROUTES, MAX_WINDOWS

MAX_NODES = MAX_MATRIX_POINTS + 2 * MAX_ROUTES
SPARE_ROW = MAX_NODES  # of `Tours.times`: this one and the next five are for trying an edit
NEIGHBOURS = 64
SPANS, BUCKETS = 2 * MAX_PERIODS + 1, 4096  # periods of traffic with the gaps between them, and slices of two budgets
MOST_DEPARTURES = 1024  # that are tried for one route
COLUMNS = 40  # for the table of limits
MOST_LINKS = 1 << 22  # between a stop and those that it needs, or those of its groups
VISITS = 0  # the column that counts them, if any limit has a least amount
PER_LOAD, PER_DAY, PER_PLAN = int(Per.LOAD), int(Per.DAY), int(Per.PLAN)
BARRED, PLANNED = 1, 2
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
RouteNumberField = Annotated[NDArray[np.float64], (np.float64, MAX_ROUTES + 1)]  # the last is for the whole plan
IndexField = Annotated[NDArray[np.uint32], (np.uint32, MAX_NODES + 1)]
LimitField = Annotated[NDArray[np.float64], (np.float64, COLUMNS)]
NodeLimitField = Annotated[NDArray[np.float64], (np.float64, (MAX_NODES, COLUMNS))]
RouteLimitField = Annotated[NDArray[np.float64], (np.float64, (MAX_ROUTES + 1, COLUMNS))]
RouteCountField = Annotated[NDArray[np.uint16], (np.uint16, MAX_ROUTES + 1)]
BreakField = Annotated[NDArray[np.float64], (np.float64, (MAX_ROUTES + 1, MAX_BREAKS + 1))]


class Rules(Struct):
    """What differs from route to route, and the windows and loads. Times are those of the middle of a visit.

    A field's length tells whether it is by route or by node, and a part of a network gets its entries accordingly.
    """

    length_offset: RouteNumberField  # the length that a route has from the outset, if its budget is a smaller one
    vehicle_type: RouteCountField  # routes of one type are interchangeable
    to_depot: NumberField  # from each stop to the nearest start or end
    opens: NumberField
    closes: NumberField
    standing: Annotated[NDArray[np.uint8], (np.uint8, (MAX_ROUTES, MAX_MATRIX_POINTS))]  # by vehicle type and stop
    visits: int  # the stops that are no reloads
    is_required: FlagField  # a plan is not valid without it, or without a rival in its group
    day: RouteNumberField
    # What the problem's own units are in those of the network, and the values that Python needs
    length_unit: float
    length_grid: float
    distance_unit: float
    required_value: float
    value_on_offer: float
    # Travel and costs. `Network.travel` has a table for each way to travel, one below the other, then any of distances.
    first_row: IndexField  # by route
    distance_row: IndexField
    slowdown: RouteNumberField  # the share by which a route moves more slowly than its table says
    parking: RouteNumberField  # the part of a trip that is not slowed
    counts_distance: bool
    has_costs: bool
    has_plan_terms: bool  # costs, shared limits or order: more than its own route decides what a stop is worth
    travel_cost: RouteNumberField
    route_cost: RouteNumberField
    change_cost: float
    # The table of limits. `loads.py` says where their sums are kept.
    limit_count: int
    has_plain_limits: bool  # no plan terms, distances or reloads
    has_floors: bool  # least amounts
    per: Annotated[NDArray[np.uint8], (np.uint8, COLUMNS)]
    is_distance: LimitField
    least: LimitField
    weight: LimitField  # of a violation that routes share
    most: RouteLimitField
    used_before: RouteLimitField
    holder: Annotated[NDArray[np.uint16], (np.uint16, (MAX_ROUTES, COLUMNS))]
    amount: NodeLimitField
    uses: Annotated[NDArray[np.uint8], (np.uint8, (MAX_NODES, COLUMNS))]  # the limits that each stop bears on
    use_count: FlagField
    # Rules between visits. `relations.py` explains them. Each `first` points into the list of that name.
    point: NodeField
    lag: NumberField  # in days
    most_lag: NumberField  # from one visit to the next
    previous_day: NumberField  # of a past visit from which that counts, or -inf
    turn: NodeField  # from 1, for the visits to a stop that must all be made: which of them it is
    family_first: IndexField
    family_end: IndexField
    family: Annotated[NDArray[np.uint16], (np.uint16, MOST_LINKS)]
    need_first: IndexField
    needs: Annotated[NDArray[np.uint16], (np.uint16, MOST_LINKS)]
    follower_first: IndexField
    followers: Annotated[NDArray[np.uint16], (np.uint16, MOST_LINKS)]
    related: NodeField  # first the stops whose days or order are bound, then those of groups
    ordered_count: int
    has_needs: bool
    related_count: int
    # With workdays. Then a stop's `opens` and `closes` only outline its windows, and a start's are those of departure.
    budget: RouteNumberField
    break_count: RouteCountField
    most_breaks: int
    break_length: BreakField
    break_opens: BreakField
    break_closes: BreakField  # inf after a route's last
    windows: Annotated[NDArray[np.float64], (np.float64, (MAX_WINDOWS, 2))]  # of all stops
    window_count: int
    # By vehicle type and stop: the first and the last of the windows that such a route can meet
    window_span: Annotated[NDArray[np.uint32], (np.uint32, (MAX_ROUTES, MAX_MATRIX_POINTS, 2))]
    # In the extended kind, which always has workdays. `traffic.py` explains the spans.
    is_slowed: RouteCountField
    travel_factor: RouteNumberField
    site: NodeField  # nodes at one site need no parking between them
    span_end: Annotated[NDArray[np.float64], (np.float64, SPANS)]
    span_factor: Annotated[NDArray[np.float64], (np.float64, SPANS)]
    span_table: Annotated[NDArray[np.uint16], (np.uint16, SPANS)]  # in `Network.travel`, or 0 for none
    span_at: Annotated[NDArray[np.uint16], (np.uint16, BUCKETS)]  # the span in which each slice of time begins
    least_factor: float  # no trip is quicker than this share of its usual time
    is_priced: bool  # time has a price, or goods have a most time: only a walk along a route can tell either
    due: Annotated[NDArray[np.float64], (np.float64, MAX_WINDOWS)]  # by window: from when a visit in it is late
    late_cost: NumberField
    soft_budget: RouteNumberField
    soft_return: RouteNumberField
    overtime_cost: RouteNumberField
    time_cost: RouteNumberField
    must_travel: RouteCountField
    has_begun: RouteCountField  # with a visit
    value_unit: float  # the score that a value of 1 is
    is_driving: LimitField
    has_driving: bool
    # Deliveries. `pairs.py` explains them.
    has_deliveries: bool
    partner: NodeField  # NOWHERE for a node that is neither a pickup nor a call
    is_call: FlagField
    within: NumberField  # by call
    shipped: NodeLimitField  # loaded there, or unloaded if negative. A start has what is on board already
    peak_before: RouteLimitField  # the most goods that its present load has had on board


class Network(NamedTuple):
    """A problem without units. Lengths and values lie on a binary grid, so their sums are exact."""

    stops: int
    routes: int
    travel: NumberTable  # with half of the service time of both ends
    half_service: Numbers
    value: Numbers  # in the one objective: the score, plus the premium
    premium: Numbers  # for a required stop, more than all scores together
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
    times: Annotated[NDArray[np.float64], (np.float64, (MAX_NODES + 6, 4 * (MAX_BREAKS + 1)))]
    departure: RouteNumberField
    back: RouteNumberField  # only right in the copy that was edited last
    # In the general kind
    used: NodeLimitField
    leader: NodeField  # the start or the reload with which a node's load begins
    overload: RouteNumberField  # beyond its own limits, with 1 for each barred stop. Then what routes share
    distance: RouteNumberField
    kept: RouteNumberField  # stops that an earlier plan had on this route
    # In the extended kind
    aboard: NodeLimitField  # on leaving the node
    price: RouteNumberField  # of a route's times, unless it is stale
    is_stale: RouteCountField
    # Only for the walks of `pricing.py`, `rides.py` and `departures.py`
    rider: int  # the call that is furthest beyond its most time
    path_time: NumberField
    path_price: NumberField
    path_over: NumberField
    path_rider: NodeField
    path_state: FlagField
    path_next: FlagField
    waited_time: NumberField  # as `path_time`, when pickups wait
    not_before: NumberField
    time_range: Annotated[NDArray[np.float64], (np.float64, (MAX_NODES, 2))]
    departures: Annotated[NDArray[np.float64], (np.float64, MOST_DEPARTURES)]
    departure_count: int


class Rng(Struct):
    state: Annotated[np.uint64, np.uint64]
