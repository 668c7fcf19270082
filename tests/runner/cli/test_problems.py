import json
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from solver import read
from solver.formats import problem_text
from tests.problems import KINDS, random_problem
from tests.support import ROOT, RUNNER, rows_of

HEAD = "id,x,y,score\nhome,0,0,0\n"


SERVICE = "id,x,y,score,service_time\nhome,0,0,0,\na,3,4,5,30\nb,6,8,4,0\n"


REQUIRED = "id,x,y,score,required\nhome,0,0,0,\nmust,-5,0,0,yes\na,5,0,9,no\n"


GLOBE = "id,lat,lon,score\nhome,60,179.5,0\na,60,-179.5,3\n"


ODD_IDS = ["007", "NA", "=1+1", "<b>", "Zoë", "$x^$"]


@pytest.mark.parametrize("solver", ["hybrid", "paper"])
@pytest.mark.parametrize(
    ("table", "flags", "score", "visited"),
    [
        (HEAD + "a,10,0,5", "--budget 10 --open-end", 5, "a"),
        (HEAD + "a,10,0,5", "--budget 10", 0, ""),
        (HEAD + "a,0.1,0,1\nb,0.3,0,1", "--budget 0.6", 2, "a b"),
        (HEAD + "a,3000,4000,0.001", "--budget 10000", 0.001, "a"),
        (SERVICE, "--budget 39", 4, "b"),
        (SERVICE, "--budget 40", 5, "a"),
        (SERVICE, "--budget 50", 9, "a b"),
        (REQUIRED, "--budget 10", 0, "must"),
        (HEAD + "a,1,0,1\nb,0,1,1", "--budget 9 --routes 5", 2, "a b"),
        (HEAD + "a,3,4,1\nb,3,4,2", "--budget 10", 3, "a b"),
        (HEAD + "a,0,0,1\nb,3,4,2", "--budget 0", 1, "a"),
        (HEAD + "a,9,0,1\nb,10,0,2", "--budget 2 --start b", 1, "a"),
        (GLOBE, "--budget 112", 3, "a"),
        (GLOBE, "--budget 60 --speed 112", 3, "a"),
        (GLOBE, "--budget 60 --speed 111", 0, ""),
    ],
)
def test_small_problems_have_their_right_answers(cli, write, solver, table, flags, score, visited):
    path = write("stops.csv", table)
    printed = cli("solve", path, *flags.split(), "--solver", solver, "--json").out
    solution = json.loads(printed)
    assert solution["score"] == score
    assert sorted(stop for route in solution["routes"] for stop in route) == visited.split()
    assert "Valid" in cli("check", path, write("solution.json", printed), *flags.split()).out


def test_a_required_stop_out_of_reach_is_proved_impossible(cli, write):
    error = cli("solve", write("stops.csv", REQUIRED), "--budget", 9, status=1).err
    assert "proved impossible" in error and "'must'" in error


def test_an_end_out_of_reach_is_named(cli, write):
    done = cli("solve", write("a.csv", HEAD + "a,1,0,5\nfar,100,0,0"), "--budget", 10, "--end", "far", "--json")
    assert json.loads(done.out)["routes"] == [[]]
    assert "it is 100 from the start, and the budget is 10" in done.err


@pytest.mark.parametrize("solver", ["hybrid", "paper"])
def test_a_detour_is_taken_where_it_is_shorter(cli, write, solver):
    stops = write("stops.csv", "id,score\ns,0\na,1\nb,7")
    matrix = write("matrix.csv", ",s,a,b\ns,0,4,20\na,20,0,4\nb,4,20,0")
    done = cli("solve", stops, "--matrix", matrix, "--budget", 12, "--solver", solver, "--json", "--plot", "a.png")
    assert (json.loads(done.out)["score"], json.loads(done.out)["routes"]) == (8, [["a", "b"]])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_geojson_is_cut_at_the_date_line(cli, write):
    cli("solve", write("a.csv", GLOBE), "--budget", 112, "--out", "a.geojson")
    route = json.loads(Path("a.geojson").read_text())["features"][0]
    assert route["properties"]["length"] == pytest.approx(111.2, abs=0.01)
    assert route["geometry"]["coordinates"][0] == [[179.5, 60], [180, 60]]


def test_ids_stay_text(cli, write):
    path = write("a.csv", HEAD + "".join(f"{name},{x},0,1\n" for x, name in enumerate(ODD_IDS, 1)))
    done = cli("solve", path, "--budget", 6, "--open-end", "--out", "plan.csv", "--out", "a.json", "--plot", "a.svg")
    assert " -> ".join(["home", *ODD_IDS]) in done.out
    assert json.loads(Path("a.json").read_text())["routes"] == [ODD_IDS]
    assert [row["id"] for row in rows_of("plan.csv")] == ["home", "007", "NA", "'=1+1", "<b>", "Zoë", "$x^$"]
    assert not ElementTree.parse("a.svg").findall(".//{*}b")


def test_the_itinerary_has_arrival_times(cli, write):
    cli("solve", write("a.csv", SERVICE), "--budget", 40, "--open-end", "--out", "plan.csv")
    times = [(row["id"], row["arrival"], row["departure"]) for row in rows_of("plan.csv")]
    assert times == [("home", "0", "0"), ("a", "5", "35"), ("b", "40", "40")]


def test_the_input_is_never_overwritten(cli, write):
    assert "input file" in cli("solve", write("a.csv", SERVICE), "--budget", 40, "--out", "a.csv", status=2).err
    assert Path("a.csv").read_text() == SERVICE


def test_check_names_every_violation(cli, write):
    solution = write("s.json", '{"routes": [["a", "b", "zz"]], "score": 99}')
    out = cli("check", write("a.csv", SERVICE), solution, "--budget", 40, status=1).out
    assert "3 violations" in out and "'zz'" in out and "over the budget" in out and "given as 99" in out


@pytest.mark.slow
def test_ctrl_c_returns_the_best_so_far():
    command = [
        *RUNNER,
        "solve",
        ROOT / "examples/stops.csv",
        "--budget",
        "400",
        "--speed",
        "60",
        "--time-limit",
        "600",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if " s  score" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and json.loads(out)["score"] > 0 and "Interrupted" in err


@pytest.mark.parametrize("kind", KINDS)
def test_json_holds_every_problem(cli, write, kind):
    problem = random_problem(kind, 1)
    cli("convert", write("a.json", problem_text(problem, ".json")), "b.json")
    assert read("b.json").digest == problem.digest


def test_convert_to_chao_keeps_the_problem_or_refuses(cli, write):
    assert "no ids" in cli("convert", write("a.csv", HEAD + "a,3,4,1.5"), "a.txt", "--budget", 10).err
    assert Path("a.txt").read_text() == "n 3\nm 1\ntmax 10\n0\t0\t0\n3\t4\t1.5\n0\t0\t0\n"
    error = cli("convert", write("b.csv", SERVICE), "b.txt", "--budget", 10, "--open-end", status=2).err
    assert "cannot hold service times, an open end" in error and not Path("b.txt").exists()
