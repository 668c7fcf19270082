import gc
import math

import numpy as np
import pytest

from solver import InfeasibleError, InputError, Problem, check, solve
from solver.compiling.compiler import _Memory
from tests.problems import KINDS, optimum, random_problem
from tests.solver.helpers import BRIEFLY, SOLVERS, score_of


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_solver_matches_brute_force(kind):
    for seed in range(12):
        problem = random_problem(kind, seed)
        best = pytest.approx(optimum(problem), rel=1e-13)
        assert score_of(problem) == best and score_of(problem, seed=seed, without="exact") == best, seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_paper_solver_nearly_always_matches_brute_force(kind):
    problems = [random_problem(kind, seed) for seed in range(10)]
    hits = [score_of(each, solver="paper") == pytest.approx(optimum(each)) for each in problems]
    assert sum(hits) >= 8


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", KINDS)
def test_no_scoring_stop_that_fits_is_left_out(kind, solver):
    problem = random_problem(kind, 1, size=40, routes=2)
    if kind == "forbidden":
        problem = Problem(matrix=problem.matrix, scores=problem.scores, routes=2, budget=120)
    result = solve(problem, solver=solver, **BRIEFLY)
    for stop in (stop for stop in result.unvisited if problem.scores[stop] > 0):
        for route in result.routes:
            for place in range(len(route) + 1):
                assert check(problem, [[*route[:place], stop, *route[place:]]]).lengths[0] > problem.budget


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_seed_gives_the_same_routes_and_another_seed_others(solver):
    problem = random_problem("round trip", 2, size=80, routes=3)
    first, again, other = (solve(problem, solver=solver, seed=seed, **BRIEFLY).routes for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("distance", "score"), [(1000, 1), (1e-6, 1e9), (7, 0.001)])
def test_units_do_not_matter(distance, score):
    problem = random_problem("round trip", 3, size=60, routes=2)
    scaled = Problem(
        coordinates=problem.coordinates * distance,
        scores=problem.scores * score,
        routes=2,
        budget=problem.budget * distance,
    )
    assert solve(scaled, **BRIEFLY).routes == solve(problem, **BRIEFLY).routes


def test_fifty_routes_each_take_their_own_spoke():
    angles = np.repeat(np.arange(50) * 2 * math.pi / 50, 2)
    radii = np.tile([9.0, 10.0], 50)
    coordinates = [(0, 0), *zip(radii * np.cos(angles), radii * np.sin(angles), strict=True)]
    result = solve(Problem(coordinates=coordinates, scores=[0] + [1] * 100, routes=50, budget=20))
    assert result.score == 100


def test_many_required_stops_are_all_visited():
    base = random_problem("round trip", 4, size=150, routes=3)
    poor = Problem(coordinates=base.coordinates, scores=np.ones(150), routes=3, budget=200)
    required = [stop for route in solve(poor, **BRIEFLY).routes for stop in route][::3]
    scores = np.where(np.isin(range(150), required), 0, base.scores)
    problem = Problem(coordinates=base.coordinates, scores=scores, routes=3, budget=200, required=required)
    assert not set(required) & set(solve(problem, **BRIEFLY).unvisited)


def test_impossible_is_told_from_not_found():
    def failure(count):
        angles = np.arange(count) * 2 * math.pi / count
        coordinates = [(0, 0), *zip(np.cos(angles), np.sin(angles), strict=True)]
        problem = Problem(coordinates=coordinates, scores=np.ones(count + 1), budget=3, required=range(1, count + 1))
        with pytest.raises(InfeasibleError) as error:
            solve(problem, **BRIEFLY)
        return error.value

    assert failure(4).proved and "proved impossible" in str(failure(4))
    assert not failure(30).proved and "not proved" in str(failure(30))


def test_the_search_ends_once_all_reachable_score_is_collected():
    problem = Problem(coordinates=[(0, 0), (1, 0), (1, 1), (0, 1), (1e9, 0)], scores=[0, 1, 1, 1, 5], budget=1e6)
    looks = iter(range(100))
    result = solve(problem, time_limit=1e6, stop=lambda: next(looks) < 0)  # raises if the search goes on
    assert (result.score, result.lengths) == (3, [4])


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_alone_is_used_in_full(solver):
    assert solve(random_problem("round trip", 5, size=20, routes=1), solver=solver, time_limit=0.3).seconds >= 0.29


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_initial_solution_is_never_made_worse(solver):
    problem = random_problem("service", 6, size=90, routes=2)
    good = solve(problem, **BRIEFLY)
    assert solve(problem, solver=solver, initial=good, stop=lambda: True).score >= good.score
    assert solve(problem, solver=solver, stop=lambda: True).score < good.score


def test_an_initial_solution_is_repaired_or_refused():
    problem = random_problem("round trip", 6, size=30, routes=1)
    assert check(problem, solve(problem, initial=[[*range(30), 5]], **BRIEFLY).routes).valid
    with pytest.raises(InputError, match="'99', which is not in the problem"):
        solve(problem, initial=[[99]])


def test_progress_rises_to_the_final_score():
    steps = []
    result = solve(random_problem("round trip", 7, size=80, routes=2), progress=steps.append, **BRIEFLY)
    scores = [step.score for step in steps]
    assert scores == sorted(set(scores)) and scores[-1] == result.score and steps == result.trace


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"solver": "paper"}, {"prove": True, "time_limit": 0.5}])
@pytest.mark.parametrize(("size", "routes"), [(30, 2), (70, 30), (450, 2)])
def test_a_search_frees_its_memory_without_the_garbage_collector(options, size, routes):
    def blocks():
        return sum(isinstance(thing, _Memory) for thing in gc.get_objects())

    problem = random_problem("round trip", 1, size, routes)
    solve(problem, **{"time_limit": 0.05} | options)  # what is imported now may stay
    gc.collect(), gc.disable()
    try:
        before = blocks()
        solve(problem, **{"time_limit": 0.05} | options)
        assert blocks() == before
    finally:
        gc.enable()
