"""A pickup may wait, so that its goods do not ride for too long."""

from itertools import permutations, product

import pytest

from solver import Problem, check, read, solve
from tests.extended import ride_arguments

pytestmark = pytest.mark.filterwarnings("ignore")
SOLVERS = pytest.mark.parametrize("settings", [{}, pytest.param({"without": "exact"}, marks=pytest.mark.slow)])
DAY = {"speed": 60, "depart": "8:00", "budget": "4h"}


@SOLVERS
@pytest.mark.parametrize("required", ["yes", "no"])
def test_the_van_waits_before_the_pickup(write, settings, required):
    stops = f"""
        name,x,y,score,required,deliver_to,deliver_within,window,service_time
        Home,0,0,0,,,,,
        Early,5,0,5,,,,8:00-8:15,2
        Ann,10,0,5,{required},Clinic,30,,2
        Clinic,20,0,,,,,10:00-10:30,2
        """
    result = solve(read(write("a.csv", stops), **DAY), **settings)
    assert result.routes == [["Early", "Ann", "Clinic"]] and result.starts[0] == pytest.approx([485, 568, 600])


@SOLVERS
def test_a_ride_that_is_too_far_is_left_out_with_its_reason(write, settings):
    stops = (
        "name,x,y,score,deliver_to,deliver_within\nHome,0,0,0,,\nNear,18,0,5,Inn,10\nFar,-10,0,7,Inn,10\nInn,20,0,,,"
    )
    result = solve(read(write("a.csv", stops), **DAY), **settings)
    assert result.score == 5 and "may take 10 min, but would take at least 30" in result.left_out["Far"]


def all_routes(given):
    """Each call is right after any of the stops, or does not take place."""
    places = sorted({*filter(None, given["deliver_to"]), *given.get("reload", ())})
    calls = [each for count in range(3) for each in permutations(places, count)]
    for stops in (each for count in range(4) for each in permutations((3, 4, 5), count)):
        for between in product(calls, repeat=len(stops)):
            yield [row for stop, own in zip(stops, between, strict=True) for row in (stop, *own)]


@pytest.mark.slow
def test_no_route_beats_a_proved_optimum():
    for seed in range(8):
        problem = Problem(**(given := ride_arguments(seed) | {"routes": 1}))
        best, verdicts = solve(problem), (check(problem, [route]) for route in all_routes(given))
        assert best.optimal and max(each.score for each in verdicts if each.valid) <= best.score + 1e-5, seed
