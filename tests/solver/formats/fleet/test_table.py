import datetime
import math

import openpyxl
import pytest

from solver import ProblemWarning, read


@pytest.mark.parametrize(
    ("rows", "routes", "said"),
    [
        ("a,10,1\nb,12.5,1\nTotal,22.5,", ["a", "b"], "line 4: read as a row of totals"),
        ("a,4 h,1\nb,4 h,2\nSum,8 h,3", ["a", "b"], "line 4: read as a row of totals"),
    ],
)
def test_a_fleets_totals_are_no_vehicle(write, rows, routes, said):
    stops = write("a.csv", "id,x,y,score,demand\nhome,0,0,0,0\na,1,0,1,1")
    with pytest.warns(ProblemWarning) as warned:
        problem = read(stops, fleet=write("fleet.csv", f"id,budget,capacity\n{rows}"), speed=60)
    assert [vehicle.id for vehicle in problem.vehicles] == routes and any(said in str(each.message) for each in warned)


def test_a_workbook_with_time_cells_and_a_fleet(write):
    book = openpyxl.Workbook()
    book.active.append(["Customer", "x", "y", "Value", "Open", "Close", "Load (kg)", "Allowed vehicles", "Phone"])
    book.active.append(["Depot", 0, 0, None, datetime.time(8), datetime.time(18)])
    book.active.append(["Mill", 3, 4, 9, datetime.time(9, 30), datetime.timedelta(days=1), 20, "van; 7", "555"])
    book.active.append(["Yard", 5, 5])
    book.create_sheet("Notes").append(["hello"])
    book.save("a.xlsx")
    fleet = write("fleet.csv", "Vehicle;start;Shift start;budget (h);capacity\nvan;;;2,5;100\n7;yard;1 pm;;")
    with pytest.warns(ProblemWarning, match="Not used: sheet 'Notes'; column 'Phone'"):
        problem = read("a.xlsx", fleet=fleet, speed=60, budget=300)
    assert [tuple(each) for each in problem.vehicles] == [
        ("van", 0, 0, 480, 150, 1080, 100, math.inf),
        ("7", 2, 2, 780, 300, math.inf, math.inf, math.inf),
    ]
    assert problem.time_windows[1].tolist() == [570, 1440] and problem.allowed_routes[1] == ("7", "van")
