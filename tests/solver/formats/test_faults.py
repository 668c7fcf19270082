"""Files whose wrong reading would give a wrong plan in silence."""

import json
import shlex
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT

FILES = {path.name: path for path in (ROOT / "tests/samples/faults").iterdir()}
WEEK = "--speed 30 --date 2027-03-01 --days 5 --depart 9:00 --budget 8h"


def solved(cli, command):
    done = cli("solve", *(FILES.get(word, word) for word in shlex.split(command)), "--json")
    return json.loads(done.out), done.err + done.out


@pytest.mark.parametrize(
    ("command", "score", "said"),
    [
        ("long_day.csv --speed 60 --depart 9:00 --budget 520 --break 30 --break-window 3h-4h", 5, "departure"),
        ("long_day.csv --speed 60 --budget 520 --break 30 --break-window 180min-4h", 5, "departure"),
        ("pickup.csv --speed 30 --depart 8:00 --budget 2h", 0, '"id": "Grocer"'),
        ("camel_case.csv --speed 60 --budget 60", 4, "AvgVisitTimeHrs"),
        ("priority_ranks.csv --budget 10", 3, "P3 as 1, P1 as 3"),
        ("two_stops.csv --fleet homes.fleet.csv", 9, ""),
        ("address_only.kml --budget 30", 3, '"id": "Gallery", "reason": "it has no position"'),
        ("lunches.csv --speed 5 --date 2027-06-01 --days 2 --depart 9:00 --budget 8h", 19, "its window"),
    ],
)
def test_gets_the_right_score_and_says_why(cli, command, score, said):
    plan, text = solved(cli, command)
    assert plan["score"] == score and said in text


def test_a_packed_kml_is_read(cli):
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.write(FILES["address_only.kml"], "doc.kml")
    assert solved(cli, "a.kmz --budget 30")[0]["unvisited"] == ["Gallery"]


def test_weekdays_bind_stops_and_vehicles(cli, write):
    plan, _ = solved(cli, f"weekday.csv {WEEK}")
    assert [date for date, route in zip(plan["dates"], plan["routes"], strict=True) if route] == ["2027-03-04"]
    write("fleet.csv", "id,Days\nAnn,Mon;Wed\nBob,Thu")
    plan, _ = solved(cli, f"weekday.csv {WEEK} --fleet fleet.csv")
    assert plan["route_ids"] == ["2027-03-01/Ann", "2027-03-03/Ann", "2027-03-04/Bob"] and plan["routes"][2] == ["A"]


@pytest.mark.parametrize(
    ("column", "cells"), [("hours", "9:00-5:00"), ("hours", '"9-12, 2-5"'), ("opens,closes", "9:00,5:00")]
)
def test_a_closing_time_before_the_opening_is_in_the_afternoon(cli, write, column, cells):
    write("a.csv", f"name,x,y,score,{column}\nH,0,0,0\nA,1,0,5,{cells}")
    scores = [solved(cli, f"a.csv --speed 60 --budget 60 --depart {time}")[0]["score"] for time in ("16:00", "18:00")]
    assert scores == [5, 0]


def test_the_country_of_the_holidays_is_named(cli, write):
    write("a.csv", "name,lat,lon,score,opening_hours\nH,60.17,24.94,0,\nA,60.171,24.94,5,Mo-Fr 09:00-17:00; PH off")
    plan, text = solved(cli, "a.csv --speed 5 --budget 60 --depart 10:00 --date 2027-01-06")
    assert plan["score"] == 0 and "Finland" in text


@pytest.mark.parametrize(
    ("stops", "options", "said"),
    [
        ("name,x,y,score,opening_hours\nH,0,0,0,\nA,1,0,5,ask Bob", "--budget 9", "'ask Bob'"),
        (
            "name,x,y,score\nH,0,0,0\nA,1,0,5",
            "--budget 9 --fleet fleet.csv",
            "fleet.csv, line 2: the count is 100,000,000",
        ),
        (
            "name,x,y,score\nH,0,0,0\nA,1,0,5",
            f"{WEEK} --depart 8:00-9:00 --break 5 --break-window 3h-4h",
            "range of dep",
        ),
        (
            "name,x,y,score,hours\n" + "".join(f"{n},{n},0,1,Mo-Fr 9-17\n" for n in range(3000)),
            f"{WEEK} --days 1000",
            "fewer days",
        ),
    ],
    ids=["no readable hours", "count", "break", "windows"],
)
def test_refuses_and_names_the_cause(cli, write, stops, options, said):
    write("fleet.csv", "id,count\nvan,100000000")
    assert said in cli("solve", write("a.csv", stops), *options.split(), status=2).err


def test_kept_stops_that_do_not_fit_are_called_kept(cli, write):
    plan = write("plan.json", '{"routes": [["A"]]}')
    said = cli("solve", FILES["two_stops.csv"], "--budget", 10, "--keep", plan, status=1).err
    assert "kept stop 'A'" in said and "required" not in said


def test_a_calendar_keeps_the_zone_has_plain_degrees_and_is_never_empty(cli, write):
    write("a.csv", "name,lat,lon,score\nH,0.00005,0,0\nA,0.01,0,5")
    options = ["--speed", 5, "--date", "2027-03-01", "--depart", "2027-03-01T09:00+02:00", "--out", "a.ics"]
    cli("solve", "a.csv", *options, "--budget", 60)
    assert "DTSTART:20270301T070000Z" in (text := Path("a.ics").read_text()) and "GEO:0.000050;0.000000" in text
    cli("solve", "a.csv", *options, "--budget", "1min")
    assert "BEGIN:VEVENT" in Path("a.ics").read_text()


def test_a_file_that_cannot_be_written_costs_neither_the_plan_nor_the_others(cli, write):
    write("taken", "a file, and no folder")
    done = cli("solve", FILES["two_stops.csv"], "--budget", 10, "--out", "taken/a.csv", "--out", "b.json", status=1)
    assert "Score 1" in done.out and json.loads(Path("b.json").read_text())["score"] == 1
