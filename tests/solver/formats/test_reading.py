import json

import pytest

from solver import InputError, check, read
from tests.solver.formats.helpers import CHAO, OPLIB, TABLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHAO.replace("n 3", "n 4"), "line 1: n is 4, but 3 points follow"),
        (CHAO.replace("7.5", "-7.5"), "line 3: the budget tmax is -7.5"),
        (CHAO.replace("3.25", "NaN"), "line 5: y is 'NaN'"),
        (CHAO.replace("n 3", "n 200000"), "limit of 101,000"),
        (TABLE + "007,1,1,1\n", "line 5: the id '007' is repeated from line 4"),
        (TABLE + "b,1,1,\n", "line 5: the score is empty"),
        (TABLE + "b,1,5,1,2\n", "line 5: 5 cells, but the header has 4"),
        ('id,x,y,score\nhome,0,0,0\na,1,1,"1,234"\n', "line 3: .* decimal mark or a thousands separator"),
        ("id;x;y;score\nhome;0;0,5;0\na;1;1;1.234\n", "line 3: .* decimal mark or a thousands separator"),
        ("id;x;y;score\nhome;0;1.400,5;0\na;1;1;1.234\n", "line 3: .* decimal mark or a thousands separator"),
        ("id;x;y;score\nhome;0;1 400,5;0\na;1;1;1.234\n", "line 3: .* decimal mark or a thousands separator"),
        ("id,lat,lon,score\nhome,91,0,0\n", "line 2: .* lat is 91"),
        ("id,x,y,score,required\nhome,0,0,0,maybe\n", "line 2: required is 'maybe'"),
        ("id,x,y,score,prize\nhome,0,0,0,0\n", "both 'score' and 'prize'"),
        ("id,x,y\nhome,0,0\n", "no score column"),
        (
            "id,x,y,score,Opening time\nhome,0,0,0,\na,1,1,1,8:00\n",
            "line 2: there are clock times, but no time of departure",
        ),
        ("id,x,y,score,tw_start,tw_end\nhome,0,0,0,8,7\n", "line 2: the window closes at 7, before it opens at 8"),
        ("id,x,y,score,opens\nhome,0,0,0,8:00\na,1,1,1,9\n", "line 3: 'opens' is '9', but must be a clock time"),
        ("id,x,y,score,Opening hours\nhome,0,0,0,8-18\na,1,1,1,9-12 or so\n", "line 3.*9-12 or so"),
        ("id,x,y,score,allowed_routes\nhome,0,0,0,\na,1,1,1,van\n", "line 3: allowed_routes names 'van'"),
        ("id,x,y,Points,Value\nhome,0,0,0,0\n", "'score': 'Points'"),
        ("id,x,y,Merit\nhome,0,0,0\na,1,1,1\n", "'score': 'Merit'"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        (
            "4 10 2 1\n0 200\n0 4 5 0 0 0 0 0 99\n1 4 6 9 1 1 1 1 9 20\n",
            "line 1: 2 stops and the start make 3 points, but 2 follow",
        ),
        ('{"points": [{"x": 0, "y": 0, "score": 0}], "rutes": 2}', "Did you mean 'routes'"),
        ('{"points": [{"x": 0, "y": NaN, "score": 0}]}', "point 1: .* no position"),
        ('{"points": [\n}', "line 2, column 1"),
        (OPLIB.format("UPPER_ROW", "1 2"), "takes 3 weights, but 2 follow"),
        ("", "empty"),
    ],
)
def test_a_mistake_is_named_with_its_place(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write("bad.txt", text), budget=9)


def test_json_holds_every_option(write):
    points = [{"id": 7, "score": 0}, {"id": "a", "score": 2, "service_time": 1, "required": True}]
    document = {"points": points, "budget": 5, "routes": 2, "open_end": True, "matrix": [[0, 3], [None, 0]]}
    problem = read(write("a.json", json.dumps(document)), budget=4)
    assert (problem.ids, problem.required, problem.budget, problem.routes) == ((7, "a"), (1,), 4, 2)
    assert check(problem, [["a"]]).lengths == [4]
