"""What the components of one search share: the network, the random streams, the clock and the best solution."""

import math
import random
import threading
import time
from collections.abc import Callable

import numpy as np

from solver.routes.greedy import drop_lowest_scores
from solver.routes.state import Network, Numbers, Rng, Tours
from solver.routes.tours import load
from solver.search.solution import Routes, Solution, as_order


class Context:
    def __init__(
        self,
        net: Network,
        seed: int,
        deadline: float,
        way_through: Callable[[int, int], list[int]],
        on_best: Callable[[Solution], None],
        should_stop: Callable[[], bool],
        halt: threading.Event | None = None,
    ) -> None:
        self.net = net
        self.random = random.Random(str(seed))  # as text, since the seeds 1 and -1 would give one stream
        self.rng = Rng.zeroed()
        self.rng.state = np.uint64(self.random.getrandbits(64))
        self.tours = Tours.zeroed()
        self.deadline = deadline
        self.way_through = way_through
        self._on_best = on_best
        self._should_stop = should_stop
        self.halt = halt or threading.Event()
        self.all_value = float(net.value.sum())
        self.best = self.repaired([[]] * net.routes)

    def branch(self, net: Network | None = None) -> "Context":
        """For a piece of work on any thread, with its own random streams. On the same network it knows our best."""
        owner, ask = threading.get_ident(), self._should_stop
        way_through = self.way_through if net is None else lambda stop, route: [stop]
        seed = self.random.getrandbits(64)
        branch = Context(
            net or self.net,
            seed,
            self.deadline,
            way_through,
            lambda best: None,
            lambda: threading.get_ident() == owner and ask(),
            self.halt,
        )
        if net is None:
            branch.best, branch.all_value = self.best, self.all_value
        return branch

    def repaired(self, routes: Routes) -> Solution:
        """The routes without repeated stops and within budget. They are left in `tours` too."""
        load(self.net, self.tours, as_order(routes))
        drop_lowest_scores(self.net, self.tours)
        return Solution.of(self.net, self.tours)

    def fresh_routes(self) -> Routes:
        """Each route sets out for a random stop."""
        return [self.way_through(self.random.randrange(self.net.stops), route) for route in range(self.net.routes)]

    def offer(self, solution: Solution) -> None:
        if self.best < solution:
            self.best = solution
            self._on_best(solution)

    def shuffle_keys(self) -> Numbers:
        """One number from 0 to 1 for each stop."""
        return np.frombuffer(self.random.randbytes(4 * self.net.stops), dtype="<u4").astype(np.float64) / 2.0**32

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def has_all_score(self) -> bool:
        return self.best.value >= self.all_value

    @property
    def must_stop(self) -> bool:
        if not self.halt.is_set() and self._should_stop():
            self.halt.set()
        return self.seconds_left() <= 0 or self.halt.is_set()
