"""Edge assembly: whatever it breeds is a set of routes, with the value and lengths that it claims."""

import math

import numpy as np
import pytest

from solver import Problem, Vehicle, solve
from solver.diagnosis.reach import find_reach
from solver.hybrid import step_budget
from solver.hybrid.eax.population import Population
from solver.hybrid.improvement import Annealing
from solver.model.arguments import arguments_of
from solver.routes.state import BUDGET
from solver.search.context import Context
from solver.search.control import Control
from solver.search.network import build_network, in_spatial_order
from solver.solving import prepare
from tests.problems import random_problem

KINDS = ("round trip", "other end", "open end", "service", "globe", "required", "uneven", "fleet", "clusters")


def problem_of(kind, seed, size, routes):
    """About half of the stops fit."""
    fields = arguments_of(random_problem("round trip" if kind in ("fleet", "clusters") else kind, seed, size, routes))
    budget = 60 + 32 * math.sqrt(size) / routes + 5 * size / routes * (kind == "service")
    if kind == "clusters":  # with stops at one place, and rings whose neighbours are all their own
        random = np.random.default_rng(seed)
        centres = random.uniform(0, 100, (9, 2))[np.arange(size) % 9]
        fields["coordinates"], budget = centres + random.integers(0, 8, (size, 2)), 0.6 * budget
    if kind == "fleet":
        fleet = [Vehicle(f"van {van}", start=van, end=2 * van, budget=budget * (1 + van / 4)) for van in range(routes)]
        return Problem(coordinates=fields["coordinates"], scores=fields["scores"], fleet=fleet)
    return Problem(**fields | {"budget": budget})


@pytest.mark.parametrize("kind", KINDS)
def test_children_are_routes_with_the_value_and_lengths_that_they_claim(kind):
    cycles_taken = 0
    for seed in range(12):
        prepare("hybrid", (problem := problem_of(kind, seed, 40 + 30 * seed, 1 + seed % 4)))
        net = build_network(problem, in_spatial_order(problem, problem.stops), find_reach(problem))
        context = Context(net, Control(seed, math.inf, lambda: False))
        members = [Annealing(context, frozenset()).improve(context.fresh_routes(), 150, 6.0).routes for _ in range(10)]
        population = Population(context, members, 0.4 / net.routes, threads=1)
        for quota in (1, 30, 3, 30):
            cycles_taken += population.breed(2.0, quota)
            for member, (value, *stretches) in enumerate(population._values):
                routes = population._routes_of(member)
                stops = [stop for route in routes for stop in route]
                assert len(set(stops)) == len(stops) and net.value[stops].sum() == pytest.approx(value)
                ways = [[net.stops + each, *route, net.stops + net.routes + each] for each, route in enumerate(routes)]
                lengths = [net.travel[way[:-1], way[1:]].sum(dtype=float) for way in ways]
                expected = lengths + net.rules.length_offset[: net.routes] - BUDGET
                assert sorted(stretches) == pytest.approx(sorted(expected), abs=1e-6), (seed, quota)
    assert cycles_taken > 10


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_a_large_problem_is_bred_and_passes_the_checker(kind, monkeypatch):
    monkeypatch.setattr(step_budget, "STEPS_WITHOUT_TIME_LIMIT", 60_000)
    generations, breed = [], Population.breed
    monkeypatch.setattr(Population, "breed", lambda *arguments: generations.append(1) or breed(*arguments))
    problem = problem_of(kind, 3, 700, 2)
    score = solve(problem).score
    assert generations and score >= 0.98 * solve(problem, without="assembly").score
