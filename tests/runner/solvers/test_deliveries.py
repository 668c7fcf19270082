import pytest

from benchmarks.deliveries import pairs
from solver import InputError, Problem, check
from solver.model.arguments import arguments_of


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("peer", ["pyvrp", "vroom"])
def test_a_peer_delivers_to_shared_places_and_refuses_a_most_time(peer):
    pytest.importorskip(peer)
    adapter = pytest.importorskip(f"runner.solvers.{peer}_adapter")
    given = arguments_of(pairs(20, 2)) | {
        "travel_cost": None,
        "time_windows": None,
        "scores": [0, *[9] * 10, *[0] * 10],
    }
    given["deliver_to"] = [None, *[11, 12] * 5, *[None] * 10]
    verdict = check(problem := Problem(**given), adapter.solve(problem, 1, 0.2))
    assert verdict.valid and verdict.score == 90
    with pytest.raises(InputError, match="a most time for a delivery"):
        adapter.solve(Problem(**given, deliver_within=[None, 500, *[None] * 19]), 1, 0.2)


@pytest.mark.filterwarnings("error:VROOM")
@pytest.mark.parametrize("peer", ["pyvrp", "vroom"])
@pytest.mark.parametrize(("job", "shipment"), [(10, 6), (10, 9), (10, 11), (3000, 2000), (0.5, 0.75)])
def test_a_peer_weighs_a_delivery_by_its_score(peer, job, shipment):
    pytest.importorskip(peer)
    adapter = pytest.importorskip(f"runner.solvers.{peer}_adapter")
    places = [(0, 0), (9, 0), (-9, 0), (-10, 0)]
    problem = Problem(coordinates=places, scores=[0, job, shipment, 0], deliver_to=[None, None, 3, None], budget=21)
    assert check(problem, adapter.solve(problem, 1, 0.2)).score == max(job, shipment)
