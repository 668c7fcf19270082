import pytest

from benchmarks.loads import knapsack_bound, problem
from solver import read, solve
from tests.support import ROOT


@pytest.mark.parametrize(
    ("name", "routes", "capacity", "budget", "best"), [("loads350", 5, 130, 500, 8593), ("loads300", 4, 160, 450, 4461)]
)
def test_reaches_the_optimum_when_the_load_runs_out_first(name, routes, capacity, budget, best):
    loads = read(ROOT / f"tests/samples/typed/{name}.csv", routes=routes, capacity=capacity, budget=budget)
    assert solve(loads).score == best


def test_reaches_the_optimum_when_the_stops_run_out_first():
    limited = problem("stops", 400, 6)
    assert solve(limited).score == pytest.approx(knapsack_bound(limited))
