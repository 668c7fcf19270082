import datetime
import json
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from solver import InputError, check, read, solve
from tests.support import run

pytestmark = pytest.mark.filterwarnings("ignore")
DAY = {
    "date": datetime.date(2027, 3, 1),
    "depart": datetime.time(8),
    "budget": datetime.timedelta(hours=2),
    "speed": 60,
}


def stops(**more):
    columns = {"id": [7, 8, 9, 10], "x": [0, 10, 20, 500], "y": 0, "Value (€)": [np.nan, 5, 7, 9]}
    columns |= {"service_time": pd.to_timedelta([None, 5, 5, 5], "min"), "Class": [None, "A", "B", "A"]}
    return pd.DataFrame(columns | more, index=["home", "a", "b", "far"])


def test_a_frame_goes_in_and_the_plan_comes_out_as_frames(tmp_path):
    problem = read(stops(latest=[None, datetime.time(8, 15), None, None]), show="Class", **DAY)
    result = solve(problem)
    frame = result.to_frame()
    assert frame[["id", "score", "Class"]].to_numpy().tolist() == [[8, 5, "A"], [9, 7, "B"]]
    assert frame["leave"].tolist() == [pd.Timestamp("2027-03-01 08:15"), pd.Timestamp("2027-03-01 08:30")]
    assert result.totals().loc["1"].tolist() == [2, 12, 50, 40] and result.totals("Class")["score"].tolist() == [5, 7]
    assert list(result.left_out) == [10] and "out of reach" in result.left_out[10]
    assert check(problem, result).valid and "Value 5 €" in result.to_html() and "iframe" in result._repr_html_()
    result.write(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["totals"][0]["visits"] == 2
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(frame)


def test_tables_in_memory_are_read_like_their_files(write):
    fleet, matrix = [{"id": "van", "budget": 30}], pd.DataFrame(9 * (1 - np.eye(4)), [7, 8, 9, 10], [7, 8, 9, 10])
    rows = stops().drop(columns="service_time")
    files = (
        write("s.csv", rows.to_csv(index=False)),
        write("f.csv", "id,budget\nvan,30"),
        write("m.csv", matrix.to_csv()),
    )
    expected = solve(read(files[0], fleet=files[1], matrix=files[2])).routes
    for table in (rows, rows.to_dict("records"), rows.set_index("id")):
        assert [list(map(str, each)) for each in solve(read(table, fleet=fleet, matrix=matrix)).routes] == expected


def test_a_result_can_be_planned_again():
    first = solve(read(stops(), **DAY))
    again = solve(read(stops(), replan=first, now=datetime.time(8, 5), stopped=1, **DAY))
    assert first.arrivals[0][0] > 485 and again.routes == [[]]
    again = solve(
        read(stops(), replan=first, now=datetime.time(*divmod(int(first.leaves[0][1]), 60)), stopped=1, **DAY)
    )
    assert again.routes == [first.routes[0][:1]] and again.route_ends == [None]


def test_errors_have_their_row_and_column_and_advise_in_keywords(write):
    with pytest.raises(InputError, match="The table, row b: ") as caught:
        read(stops(demand=[0, 1, "many", 3]), budget=9)
    assert (caught.value.row, caught.value.column) == ("b", "demand")
    with pytest.raises(InputError, match=r"columns=\{'required': ''\}") as caught:
        read(write("s.csv", "x,y,score,required\n0,0,0,\n1,1,1,maybe"), budget=9)
    assert (caught.value.row, caught.value.column) == (3, "required")
    with pytest.raises(InputError, match="budget='8h'") as caught:
        read(stops())
    assert (caught.value.row, caught.value.column) == (None, None)


def test_each_thread_keeps_its_own_warnings():
    def plan(number):
        return solve(read(stops(**{f"note {number}": "n"}), budget=50)).warnings

    with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(4) as pool:
        for number, texts in enumerate(pool.map(plan, range(8))):
            assert [other for other in range(8) if f"note {other}" in " ".join(texts)] == [number]


def test_importing_solver_loads_no_slow_library():
    script = "import sys, solver; print({'pandas', 'numba', 'jinja2', 'matplotlib', 'yaml'} & set(sys.modules))"
    assert run(sys.executable, "-c", script).stdout.strip() == "set()"
