import pytest

from solver import ProblemWarning, read, solve
from tests.solver.formats.helpers import quietly


@pytest.mark.parametrize(
    "hours", ["9:00-17:00", "9am – 5pm", "9-5pm", "9-17", "09.00 - 17.00", "0900-1700", "9:00 to 17:00"]
)
def test_opening_hours_are_read_from_one_cell(write, hours):
    path = write("a.csv", f"name,x,y,score,Visit (h),Opening hours\nhome,0,0,0,,\na,1,1,1,2,{hours}")
    assert quietly(path, depart="8:00", budget=600, speed=60).time_windows[1].tolist() == [540, 900]


def test_dates_in_the_stops_the_fleet_and_the_options_count_from_one_day(write):
    rows = "home,0,0,0,,\na,1,0,1,2026-01-06 9:00,2026-01-06 10:00\nb,2,0,1,9:00,10:00"
    path = write("a.csv", f"id,x,y,score,earliest,latest\n{rows}")
    fleet = write("fleet.csv", "id,depart\nlate,2026-01-07 8:00\nusual,")
    with pytest.warns(ProblemWarning) as said:
        problem = read(path, depart="2026-01-05 8:00", fleet=fleet, budget=600, speed=60, assume="one-span")
    assert any("from 2026-01-05 to 2026-01-07" in str(each.message) for each in said)
    assert problem.time_windows[1:].tolist() == [[1980, 2040], [540, 600]]
    assert [vehicle.depart for vehicle in problem.vehicles] == [3360, 480]
    yesterday = quietly(path, depart="2026-01-07 8:00", budget=600, speed=60, assume="one-span")
    assert solve(yesterday).routes == [["b"]]


@pytest.mark.parametrize("mark", ["-", "None", "n/a"])
def test_hours_that_may_mean_closed_are_named(cli, write, mark):
    path = write("a.csv", f"id,x,y,score,hours\nhome,0,0,0,\na,1,0,1,9:00-17:00\nb,2,0,1,{mark}")
    said = cli("solve", path, "--depart", "8:00", "--budget", 600, "--speed", 60)
    assert f"line 4: '{mark}' in 'hours' was read as always open" in " ".join((said.out + said.err).split())
