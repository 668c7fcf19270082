import math
import os
import sys

import numpy as np
import pytest

from runner.datasets import by_rule
from solver import InfeasibleError, InputError, Problem, check, solve
from solver.hybrid.ablations import REMOVABLE
from solver.hybrid.set_packing import SetPacking
from tests.problems import KINDS, optimum, random_problem
from tests.support import ROOT, run

SOLVERS = ("hybrid", "paper")
FOR_OTHER_SHAPES = (
    "assembly",
    "springs",
    "loops",
    "regrouping",
    "trails",
    "completion",
)  # see test_large_and_sparse.py
BRIEFLY = {"population_size": 4, "refset_size": 3, "max_no_improvement": 10}


def score_of(problem, **options):
    try:
        return solve(problem, **options).score
    except InfeasibleError:
        return -math.inf


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_solver_matches_brute_force(kind):
    for seed in range(12):
        problem = random_problem(kind, seed)
        assert score_of(problem, seed=seed) == pytest.approx(optimum(problem), rel=1e-13), seed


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
    assert solve(random_problem("round trip", 5, size=12, routes=1), solver=solver, time_limit=0.3).seconds >= 0.29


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


@pytest.mark.parametrize("component", [name for name in REMOVABLE if name not in ("set_packing", *FOR_OTHER_SHAPES)])
def test_each_ablation_changes_the_search(component):
    problem = random_problem("round trip", 8, size=130, routes=4)
    problem = Problem(coordinates=problem.coordinates, scores=problem.scores, routes=4, budget=150)

    def story(without):
        looks = []
        settings = {"population_size": 6, "refset_size": 5, "max_no_improvement": 60}
        result = solve(problem, without=without, stop=lambda: looks.append(1), **settings)
        return result.routes, len(looks)

    assert story(component) != story(None)


def test_set_packing_runs_unless_it_is_removed(monkeypatch):
    pool_sizes = []
    monkeypatch.setattr(SetPacking, "better_routes", lambda self, work: pool_sizes.append(self.pool.count))
    problem = by_rule.build("p5.4.p")
    solve(problem, without="set_packing", max_no_improvement=5)
    assert not pool_sizes
    solve(problem, max_no_improvement=5)
    assert pool_sizes[0] > 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "papr"}, "Did you mean 'paper'"),
        ({"time_limit": 0}, "time_limit must be"),
        ({"population_size": 10, "refset_size": 11}, "must not be above population_size"),
        ({"max_no_improvement": 1.5}, "whole number"),
    ],
)
def test_bad_parameters_are_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(random_problem("round trip", 1), **options)


def test_kernels_compile_once_for_many_processes_and_index_within_bounds(tmp_path):
    script = f"""
import sys
from concurrent.futures import ProcessPoolExecutor
from tests.problems import KINDS, random_problem
from solver import InfeasibleError, Problem, solve

def search(kind):
    for size, routes in [(2, 1), (3, 3), (9, 2), (70, 1), (70, 4), (70, 30)]:
        for solver in {SOLVERS}:
            try:
                solve(random_problem(kind, 1, max(size, 4 * (kind == "required")), routes), solver=solver, **{BRIEFLY})
            except InfeasibleError:
                pass

if __name__ == "__main__":
    with ProcessPoolExecutor(3) as processes:
        list(processes.map(search, KINDS))
    assert not {{"ray", "pandas", "yaml", "rich", "runner"}} & set(sys.modules)
    large = random_problem("round trip", 1, 450, 2)
    large = Problem(coordinates=large.coordinates, scores=large.scores, routes=2, budget=500)
    for without in (None, "assembly"):
        solve(large, threads=2, time_limit=1, without=without)
"""
    (tmp_path / "script.py").write_text(script)
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    said = [line for line in run(sys.executable, "script.py", env=env).stderr.splitlines() if "Compiling" in line]
    assert len(said) == len(set(said)) == 4  # hybrid, paper, worm, assembly
