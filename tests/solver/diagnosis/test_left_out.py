import pytest

from solver import check, solve
from solver.diagnosis.left_out import reasons_left_out
from tests.problems import mixture


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_each_reason_is_true():
    kinds = set()
    for seed in range(60):
        problem = mixture(seed, size=14)
        if problem.required:
            continue
        routes = solve(problem, population_size=2, max_no_improvement=1).routes
        for stop, reason in reasons_left_out(problem, routes).items():
            kinds.add(reason.text.split(",")[0].split(":")[0])
            needs = []
            for index, (route, vehicle) in enumerate(zip(routes, problem.vehicles, strict=True)):
                for place in range(len(route) + 1):
                    verdict = check(problem, [*[[]] * index, [*route[:place], stop, *route[place:]]])
                    if all("over the budget" in fault for fault in verdict.violations):
                        needs.append(verdict.durations[-1] - vehicle.budget)
            if reason.more_budget is not None:
                assert reason.more_budget >= min(needs) - 1e-9 and any(
                    reason.more_budget == pytest.approx(n) for n in needs
                )
            elif not reason.text.startswith(("out of reach", "it has no score", "for ", "its window: it opens")):
                assert not needs, (seed, stop, reason)
    assert {"its cheapest insertion", "its window", "the load", "out of reach"} <= kinds
