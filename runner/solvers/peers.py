"""Other people's solvers that come with an adapter, and what each can hold."""

from typing import NamedTuple

from solver import InputError, Problem
from solver.errors import listing
from solver.toolkit import Feature, refuse_large_for


class Peer(NamedTuple):
    package: str
    lacks: frozenset[Feature]
    has_required_stops: bool = True


_WORKDAYS = frozenset({Feature.SEVERAL_WINDOWS, Feature.BREAKS, Feature.FLEXIBLE_DEPARTURE})
PEERS = {
    "pyvrp": Peer("pyvrp", _WORKDAYS),
    "ortools": Peer("ortools", _WORKDAYS),
    "vroom": Peer("pyvroom", frozenset({Feature.FLEXIBLE_DEPARTURE}), has_required_stops=False),
}


def refuse_unfit(name: str, problem: Problem) -> None:
    refuse_large_for(f"the adapter for {name}", problem.size)
    lacking = sorted(feature.value for feature in problem.features & PEERS[name].lacks)
    if problem.required and not PEERS[name].has_required_stops:
        lacking.append("required stops")
    if problem.initial:
        lacking.append("a plan to start from")
    if lacking:
        raise InputError(f"The adapter for {name} cannot hold {listing(lacking)}. Use the hybrid solver.")
