"""What the components of one search share: the network, the random streams, the clock and the best solution."""

from collections.abc import Callable

import numpy as np

from solver.routes.repair import drop_lowest_scores
from solver.routes.state import Network, Numbers, Rng, Tours
from solver.routes.tours import load
from solver.search.control import Control
from solver.search.solution import Routes, Solution, as_order


class Context(Control):
    def __init__(
        self,
        net: Network,
        control: Control,
        way_through: Callable[[int, int], list[int]] = lambda stop, route: [stop],
        on_best: Callable[[Solution], None] = lambda best: None,
    ) -> None:
        """It takes over the control's random stream and its signal."""
        super().__init__(0, control.deadline, control._should_stop, control.halt)
        self.random = control.random
        self.net, self._visits = net, int(net.rules.visits)
        self.rng = Rng.zeroed()
        self.rng.state = np.uint64(self.random.getrandbits(64))
        self.tours = Tours.zeroed()
        self.way_through = way_through
        self._on_best = on_best
        self.all_value = float(
            net.rules.value_on_offer if net.rules.related_count or net.rules.has_costs else net.value.sum()
        )
        self.best = self.repaired([[]] * net.routes)

    def branch(self, net: Network | None = None) -> "Context":
        """For a piece of work on any thread, with its own random streams. On the same network it knows our best."""
        if net is not None:
            return Context(net, self.for_thread())
        branch = Context(self.net, self.for_thread(), self.way_through)
        branch.best, branch.all_value = self.best, self.all_value
        return branch

    def repaired(self, routes: Routes) -> Solution:
        """The routes without repeated stops and within budget. They are left in `tours` too."""
        load(self.net, self.tours, as_order(routes))
        drop_lowest_scores(self.net, self.tours)
        return Solution.of(self.net, self.tours)

    def fresh_routes(self) -> Routes:
        """Each route sets out for a random stop."""
        return [self.way_through(self.random.randrange(self._visits), route) for route in range(self.net.routes)]

    def offer(self, solution: Solution) -> None:
        if self.best < solution:
            self.best = solution
            self._on_best(solution)

    def shuffle_keys(self) -> Numbers:
        """One number from 0 to 1 for each stop."""
        return np.frombuffer(self.random.randbytes(4 * self.net.stops), dtype="<u4").astype(np.float64) / 2.0**32

    @property
    def has_all_score(self) -> bool:
        return self.best.value >= self.all_value
