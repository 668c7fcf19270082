"""Best-first branching. The bound is that of the best open node, so it holds whenever the work is cut short."""

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Generic, Protocol, TypeVar

from solver.bounds.linear import StuckError
from solver.job.incumbent import Incumbent, OutOfTimeError

MOST_OPEN_NODES = 20_000


class Node(Protocol):
    bound: float  # on every plan within it that is better than the incumbent's


NodeType = TypeVar("NodeType", bound=Node)


class Tree(Generic[NodeType]):
    """`expand` lowers a node's bound, and returns nodes that together hold all of its better plans.

    It calls `report` to make a bound known early. For a node that it cannot split, it returns None or is stuck.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        root: NodeType,
        expand: Callable[[NodeType, Callable[[], None]], list[NodeType] | None],
    ) -> None:
        self._incumbent, self._expand, self._numbers = incumbent, expand, count()
        self._open = [(-root.bound, 0, root)]
        self._stuck = -math.inf

    @property
    def is_promising(self) -> bool:
        return 0 < len(self._open) < MOST_OPEN_NODES and -self._open[0][0] > self._stuck

    def grow(self, most_nodes: float = math.inf) -> None:
        """Until the incumbent's deadline. A later call goes on from there."""
        with suppress(OutOfTimeError):
            while self.is_promising and not self._incumbent.is_closed and most_nodes > 0:
                self._incumbent.check_deadline()
                self._expand_best()
                most_nodes -= 1

    def _expand_best(self) -> None:
        node = heapq.heappop(self._open)[2]
        children: list[NodeType] | None = [node]
        try:
            children = (
                [] if self._incumbent.rules_out(node.bound) else self._expand(node, lambda: self._report(node.bound))
            )
        except StuckError:
            children = None
        finally:
            if children is None:
                self._stuck = max(self._stuck, node.bound)
            for child in children or ():
                heapq.heappush(self._open, (-child.bound, -next(self._numbers) - 1, child))
            self._report(-math.inf)

    def _report(self, under_way: float) -> None:
        self._incumbent.limit(max(under_way, self._stuck, -self._open[0][0] if self._open else -math.inf))
