import json
import math
import warnings

import openpyxl
import pytest

from solver import InputError, ProblemWarning, check, read
from solver.formats.solution import read_solution
from tests.support import need

TABLE = "id,x,y,score\nhome,0,0,0\nZoë,1.5,2.25,1000\n007,3,4,7.5\n"
CHAO = "n 3\nm 2\ntmax 7.5\n0.5\t1\t0\n2\t3.25\t10\n4\t5\t0\n"
OPLIB = """NAME : tiny\nTYPE : OP\nDIMENSION : 3\nCOST_LIMIT : 9\nEDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : {}\nEDGE_WEIGHT_SECTION\n{}\nNODE_SCORE_SECTION\n1 4\n2 5\n3 6\nDEPOT_SECTION\n1\n-1\nEOF\n"""


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8-sig"),
        (TABLE, "utf-16"),
        (TABLE, "utf-16-be"),
        (TABLE, "cp1252"),
        (TABLE.replace("\n", "\r\n"), "utf-8"),
        (TABLE.replace("\n", "\r"), "utf-8"),
        (TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace(",", " , "), "utf-8"),
        ("sep=;\n" + TABLE.replace(",", ";").replace(".", ","), "utf-8"),
        (TABLE.replace(",", ";").replace(".", ",").replace("1000", "1.000,0"), "utf-8"),
        (TABLE.replace("1000", '"1,000"'), "utf-8"),
        ("Stops for Monday, week 3\n\n" + TABLE.replace("\n", "\n,,,\n"), "utf-8"),
        (TABLE + "Total,4.5,6.25,1007.5\n", "utf-8"),
        ("# made today\n" + TABLE + "# old,1,2,3\n", "utf-8"),
        ("Prize,Notes,Y,Name,X (km)\n,,0,home,0\n1000,hi,2.25,Zoë,1.5\n7.5,,4,007,3", "utf-8"),
    ],
)
def test_a_table_as_people_save_it(write, text, encoding):
    with warnings.catch_warnings(action="ignore"):
        assert read(write("saved.csv", text, encoding), budget=9).digest == read(write("a.csv", TABLE), budget=9).digest


def test_a_workbook_with_a_cover_sheet_and_a_title(write):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Stops")
    for row in [["Monday"], [], ["id", "x", "y", "score"], ["home", 0, 0, 0], ["Zoë", 1.5, 2.25, 1e3], [7, 3, 4, 7.5]]:
        sheet.append(row)
    sheet["A6"].number_format = "000"
    book.save("stops.xlsx")
    assert read("stops.xlsx", budget=9).digest == read(write("a.csv", TABLE), budget=9).digest


def test_a_code_page_is_assumed_aloud_and_can_be_named(write):
    path = write("a.csv", TABLE.replace("Zoë", "Łódź"), "cp1250")
    with pytest.warns(ProblemWarning, match="Windows-1252"):
        read(path, budget=9)
    assert read(path, budget=9, encoding="cp1250").ids[1] == "Łódź"


@pytest.mark.parametrize(
    "text",
    [
        CHAO.replace("\n", " \r\n").strip(),
        CHAO.replace("\t", ";").replace(" ", ";"),
        CHAO.replace("\t", ";").replace(" ", ";").replace(".", ","),
        CHAO.replace("\t", ",").replace(" ", ","),
        CHAO.replace("\t", ", "),
        CHAO.replace("n ", "").replace("tmax ", "").replace("m ", ""),
        CHAO.replace("n 3", "1").replace("tmax ", "").replace("m ", ""),
        "A small one\n# from the lab\n\n" + CHAO,
    ],
)
def test_each_dialect_of_the_chao_format(write, text):
    clean = read(write("clean.txt", CHAO))
    assert (clean.routes, clean.budget, clean.end, clean.coordinates[1].tolist()) == (2, 7.5, 2, [2, 3.25])
    assert read(write("other.txt", text)).digest == clean.digest


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHAO.replace("n 3", "n 4"), "line 1: n is 4, but 3 points follow"),
        (CHAO.replace("7.5", "-7.5"), "line 3: the budget tmax is -7.5"),
        (CHAO.replace("3.25", "NaN"), "line 5: y is 'NaN'"),
        (CHAO.replace("n 3", "n 20000"), "limit of 10,000"),
        (TABLE + "007,1,1,1\n", "line 5: the id '007' is repeated from line 4"),
        (TABLE + "b,1,1,\n", "line 5: the score is empty"),
        (TABLE + "b,1,5,1,2\n", "line 5: 5 cells, but the header has 4"),
        ('id,x,y,score\nhome,0,0,0\na,1,1,"1,234"\n', "line 3: .* decimal mark or a thousands separator"),
        ("id;x;y;score\nhome;0;0,5;0\na;1;1;1.234\n", "line 3: .* decimal mark or a thousands separator"),
        ("id;x;y;score\nhome;0;1.400,5;0\na;1;1;1.234\n", "line 3: .* decimal mark or a thousands separator"),
        ("id;x;y;score\nhome;0;1 400,5;0\na;1;1;1.234\n", "line 3: .* decimal mark or a thousands separator"),
        ("id,lat,lon,score\nhome,91,0,0\n", "line 2: lat is 91"),
        ("id,x,y,score,required\nhome,0,0,0,maybe\n", "line 2: required is 'maybe'"),
        ("id,x,y,score,prize\nhome,0,0,0,0\n", "both 'score' and 'prize'"),
        ("id,x,y\nhome,0,0\n", "no score column"),
        (
            "id,x,y,score,Opening time\nhome,0,0,0,\na,1,1,1,8:00\n",
            "line 2: there are clock times, but no time of departure",
        ),
        ("id,x,y,score,tw_start,tw_end\nhome,0,0,0,8,7\n", "line 2: the window closes at 7, before it opens at 8"),
        ("id,x,y,score,opens\nhome,0,0,0,8:00\na,1,1,1,9\n", "line 3: 'opens' is '9', but must be a clock time"),
        ("id,x,y,score,Opening hours\nhome,0,0,0,8-18\na,1,1,1,9-12 / 14-17\n", "line 3: .* not one range"),
        ("id,x,y,score,allowed_routes\nhome,0,0,0,\na,1,1,1,van\n", "line 3: allowed_routes names 'van'"),
        ("id,x,y,Points,Value\nhome,0,0,0,0\n", "--column score="),
        ("id,x,y,Merit\nhome,0,0,0\na,1,1,1\n", "--column score=Merit"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        (
            "4 10 2 1\n0 200\n0 4 5 0 0 0 0 0 99\n1 4 6 9 1 1 1 1 9 20\n",
            "line 1: 2 stops and the start make 3 points, but 2 follow",
        ),
        ('{"points": [{"x": 0, "y": 0, "score": 0}], "rutes": 2}', "Did you mean 'routes'"),
        ('{"points": [{"x": 0, "y": NaN, "score": 0}]}', "point 1: y is 'nan'"),
        ('{"points": [\n}', "line 2, column 1"),
        (OPLIB.format("UPPER_ROW", "1 2"), "takes 3 weights, but 2 follow"),
        ("", "empty"),
    ],
)
def test_a_mistake_is_named_with_its_place(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write("bad.txt", text), budget=9)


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
def test_a_matrix_with_any_headings(write, text):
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


def test_json_holds_every_option(write):
    points = [{"id": 7, "score": 0}, {"id": "a", "score": 2, "service_time": 1, "required": True}]
    document = {"points": points, "budget": 5, "routes": 2, "open_end": True, "matrix": [[0, 3], [None, 0]]}
    problem = read(write("a.json", json.dumps(document)), budget=4)
    assert (problem.ids, problem.required, problem.budget, problem.routes) == ((7, "a"), (1,), 4, 2)
    assert check(problem, [["a"]]).lengths == [4]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 1 0 3 2 3 0"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_ROW", "1 2 3"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
    ],
)
def test_each_tsplib_layout(write, layout, weights):
    problem = read(write("a.oplib", OPLIB.format(layout, weights)))
    assert problem.matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert check(problem, [[2]]).score == 9  # the depot's score counts


def test_oplib_solutions_have_their_published_cost_and_score(data):
    paths = sorted(data.glob("oplib/*.sol"))
    need(len(paths) == 17, "needs OPLib's .sol files")
    for path in paths:
        problem, solution = read(path.with_suffix(".oplib")), read_solution(path)
        verdict = check(problem, solution["routes"])
        assert (verdict.valid, verdict.score, verdict.lengths) == (True, solution["score"], solution["lengths"]), path
        rows = [problem.start, *map(problem.row, solution["routes"][0]), problem.start]
        assert problem.travel(rows[:-1], rows[1:]).sum() == solution["lengths"][0]  # the search's own distances


def test_benchmarks_with_time_windows_round_down(data):
    solomon, cordeau = read(data / "toptw/c101.txt"), read(data / "toptw/pr01.txt", routes=2)
    assert (solomon.travel(0, 1), solomon.budget, solomon.time_windows[1].tolist()) == (18.6, 1236, [912, 967])
    assert (cordeau.travel(0, 1), cordeau.routes, cordeau.service_times[1], cordeau.scores[1]) == (48.16, 2, 2, 12)
