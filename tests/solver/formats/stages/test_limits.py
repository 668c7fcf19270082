"""Limits, costs, choices and order, as a planner states them in tables and options."""

import json
import shlex
from pathlib import Path

import pytest

STOPS = """
id,x,y,score,fee,kind,one_of,after_stop,visit_count
Home,0,0,0,,,,,
Inn,30,0,0,,,,,
Art,1,0,8,6,museum,,,
Ships,2,0,7,5,museum;view,,,
Cafe,3,0,1,,lunch,,,
North gate,4,0,3,,,park,,
South gate,5,0,2,,,park,,
Tower,40,0,20,,view,,Cafe,
"""
DAYS = "--speed 60 --date 2027-03-01 --depart 9:00 --days 2"


def solved(cli, write, flags, stops=STOPS, status=0):
    return cli("solve", write("a.csv", stops), *shlex.split(flags), status=status)


@pytest.mark.parametrize(
    ("flags", "score", "said"),
    [
        ("--budget 80", 39, "group"),
        ("--budget 80 --at-most fee=10", 32, "fee 6 of 10"),
        ("--budget 80 --at-most kind:view=1 --at-most kind:museum=1/plan", 32, "kind:museum 1 of 1"),
        ("--budget 80 --at-most distance=6", 16, "distance 6 of 6"),
        ("--budget 80 --max-stops 2 --at-least fee=11/plan", 15, "at least 11"),
        ("--budget 80 --travel-cost 0.5 --route-cost 1", 14, "less a cost of 5"),
        ("--budget 80 --travel-factor 2 --parking 18", 15, "Art"),
        ("--budget 82 --at-most fee=6/load --reload Home", 39, "Reload at Home"),
        ("--budget 75 --start 'Inn;Home'", 24, "Inn"),
        (f"{DAYS} --budget 50 --overnight Inn", 39, "Inn"),
    ],
)
def test_each_rule_is_stated_solved_shown_and_checked(cli, write, flags, score, said):
    done = solved(cli, write, f"{flags} --out plan.json --out plan.html --out plan.xlsx")
    assert json.loads(Path("plan.json").read_text())["score"] == score
    assert said in done.out and said.removeprefix("Reload at ") in Path("plan.html").read_text()
    assert "Valid" in cli("check", "a.csv", *shlex.split(flags), "plan.json").out
    cli("convert", "a.csv", *shlex.split(flags), "a.json")
    assert json.loads(cli("solve", "a.json", "--json").out)["score"] == score


def test_a_fleet_has_its_own_amounts_speeds_and_matrices(cli, write):
    stops = "id,x,y,score,weight\nH,0,0,0,\nA,10,0,5,9\nB,-40,0,3,1\nC,0,500,1,\n"
    write("plane.csv", ",H,A,B,C\nH,0,99,99,1\nA,99,0,99,99\nB,99,99,0,99\nC,1,99,99,0\n")
    write("f.csv", "id,speed,max_weight,matrix\nbike,20,10,\nvan,100,2,\nplane,60,,plane.csv\n")
    assert json.loads(solved(cli, write, "--fleet f.csv --budget 60 --json", stops).out)["routes"] == [
        ["A"],
        ["B"],
        ["C"],
    ]


def test_repeated_visits_keep_their_days_apart(cli, write):
    stops = "id,x,y,score,visit_count,days_apart\nH,0,0,0,,\nA,1,0,5,3,2\n"
    plan = json.loads(solved(cli, write, f"{DAYS} --days 4 --budget 9min --json", stops.replace(",3,2", ",2,3")).out)
    assert (plan["score"], plan["routes"]) == (10, [["A"], [], [], ["A"]])
    assert "'A'" in solved(cli, write, f"{DAYS} --days 4 --budget 9min", stops, status=2).err.splitlines()[-1]


@pytest.mark.parametrize(
    ("flags", "old", "new", "status", "said"),
    [
        ("--at-most fees=1", "", "", 2, "Did you mean 'fee'"),
        ("--at-most kind:musem=1", "", "", 2, "Did you mean 'museum'"),
        ("--at-most fee=-1", "", "", 2, "negative"),
        ("--at-most fee=1/week", "", "", 2, "week"),
        ("--at-most fee=9", "8,6,", "8,-6,", 2, "line 4"),
        ("--at-least distance=1", "", "", 2, "distance"),
        ("--at-least fee=6/plan --at-most kind:museum=0", "", "", 1, "fee"),
        ("", "lunch,,", "lunch,,Tower", 2, "circle"),
        ("", ",,Cafe", ",,Caffe", 2, "Did you mean 'Cafe'"),
        ("--overnight Inn", "", "", 2, "several days"),
        ("--solver paper --at-most fee=1", "", "", 2, "cannot hold"),
    ],
)
def test_what_cannot_be_met_is_an_error_that_names_it(cli, write, flags, old, new, status, said):
    assert said in solved(cli, write, f"--budget 80 {flags}", STOPS.replace(old, new), status).err.splitlines()[-1]


def test_a_group_of_customers_is_no_rule(cli, write):
    done = solved(cli, write, "--budget 80", STOPS.replace("one_of", "Group"))
    assert "Score 41" in done.out and "Not used: columns" in done.err


@pytest.mark.parametrize(
    ("old", "new", "score", "said"),
    [
        ("museum;view", "\uff2duseum ; view", 32, ""),
        ("2,,,park", "2,,,Park", 32, ""),
    ],
)
def test_a_value_in_another_spelling_counts(cli, write, old, new, score, said):
    done = solved(cli, write, "--budget 80 --at-most kind:museum=1", STOPS.replace(old, new))
    assert f"Score {score}" in done.out and said in done.err


def test_another_column_tells_that_a_point_may_mark_thousands(cli, write):
    stops = "id;x;y;score;fee;mass\nH;0;0;0;;\nA;1;0;5;2,5;1.500\n"
    assert "thousands separator" in solved(cli, write, "--budget 9 --at-most mass=800", stops, status=2).err
