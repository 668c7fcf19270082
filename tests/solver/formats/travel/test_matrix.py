import json
import math
from pathlib import Path

import pytest

from solver import InputError, ProblemWarning, read
from tests.solver.formats.helpers import quietly


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n3,0,inf\n5,6.5,0\n",
        "s,a,b\n0,1,2\n3,0,-\n5,6.5,0\n",
        "s,0,1,2\na,3,0,x\nb,5,6.5,0\n",
        "Minutes by car\n\nfrom/to;b;s;a\na;inf;3;0\ns;2;0;1\nb;;5;6,5\n",
        ",s,a,b,\ns,0,1,2,\na,3,0,inf,\nb,5,6.5,0,\n",
    ],
)
def test_a_matrix_is_the_same_with_any_headings(write, text):
    problem = read(write("stops.csv", "id,score\ns,0\na,1\nb,2\n"), budget=9, matrix=write("matrix.csv", text))
    assert problem.matrix.tolist() == [[0, 1, 2], [3, 0, math.inf], [5, 6.5, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2\n3,0,4\n", "2 rows of 3 cells"),
        (",s,a,b\ns,0,1,2\na,3,0,4\n", "a row is missing"),
        (",s,a,c\ns,0,1,2\na,3,0,4\nc,5,6,0\n", "'c' is not an id"),
        ("0,1,2\n3,0,-4\n5,6,0\n", "line 2: the trip to 'b' is -4"),
        (",s,a,b\ns,0,1,2\na,,0,4\nb,,,0\n", "only half"),
    ],
)
def test_a_bad_matrix_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write("stops.csv", "id,score\ns,0\na,1\nb,2\n"), budget=9, matrix=write("matrix.csv", text))


ABC = "id,score\nA,0\nB,5\nC,7\n"


def test_an_empty_amount_in_a_list_of_trips_is_named(write):
    trips = write("trips.csv", "from,to,time\nA,A,\nA,B,1\nB,A,1\nA,C,\nC,A,2")
    with pytest.warns(ProblemWarning) as said:
        read(write("a.csv", ABC), matrix=trips, budget=9)
    assert any("1 trip(s) with an empty 'time'" in str(each.message) for each in said)


TRIPS = [[0, 300, 420], [360, 0, None], [420, 240, 0]]


VERBOSE = [
    [{"from_index": i, "to_index": j, "time": t, "distance": t and t / 100} for j, t in enumerate(row)]
    for i, row in enumerate(TRIPS)
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"sources_to_targets": VERBOSE, "units": "kilometers"}),
        json.dumps({"sources_to_targets": {"durations": TRIPS}}),
        json.dumps({"durations": TRIPS, "metadata": {"query": {"units": "km"}}}),
        json.dumps({"columns": [0, 1, 2], "index": [0, 1, 2], "data": TRIPS}),
        "A B C\nA 0 300 420\nB 360 0 NA\nC 420 240 0",
        '"","V1","V2","V3"\n"1",0,300,420\n"2",360,0,NA\n"3",420,240,0',
        "# seconds\n0 300 420\n360 0 nan\n420 240 0",
        ",D,C,B,A\nA,1,420,300,0\nB,1,None,0,360\nC,1,0,240,420\nD,0,1,1,1",
        "Origin;Destination;km;Time (s)\nA;B;1;300\nB;A;1;360\nA;C;1;420\nC;A;1;420\nC;B;1;240,0",
    ],
)
def test_a_matrix_is_the_same_from_any_source(write, text):
    problem = quietly(write("a.csv", ABC), budget=9, matrix=write("m.txt", text))
    assert problem.matrix.tolist() == [[math.inf if trip is None else trip for trip in row] for row in TRIPS]


def test_trips_in_one_direction_hold_both_ways(write):
    assert quietly(write("a.csv", ABC), budget=9, matrix=write("m.csv", "from,to,time\nA,B,1\nB,C,2")).matrix[1, 0] == 1


def test_a_trip_passes_through_places_that_only_the_matrix_has(cli, write):
    trips = write("m.csv", "from,to,time\nA,Hub,2\nHub,B,3\nHub,C,3")
    done = cli("solve", write("a.csv", ABC), "--matrix", trips, "--budget", 16, "--pass-through", "--out", "a.json")
    assert "(via Hub)" in done.out and json.loads(Path("a.json").read_text())["paths"][0].count("Hub") == 3
