"""Cells, hours and fleets as people type them, and the plans that they get."""

import json
import shlex

import pytest

from tests.support import ROOT

FILES = {path.name: path for folder in ("typed", "week") for path in (ROOT / "tests/samples" / folder).iterdir()}
DAY = "--speed 60 --depart 10:00"
MONDAY = f"{DAY} --budget 120 --date 2027-03-01"
LUNCH = "lunch.csv --speed 60 --depart 10:50 --budget 180"


def words(command):
    return [FILES.get(word, word) for word in shlex.split(command)]


@pytest.mark.parametrize(
    ("command", "score", "said"),
    [
        (f"closed.csv {DAY} --budget 120", 1, "closed"),
        ("duration_range.csv --speed 60 --budget 100", 0, "longer"),
        ("spanish.csv --speed 50 --budget 20", 0, "service_time from 'Duración'"),
        ("skills.csv --fleet skills.fleet.csv", 0, "fridge"),
        ("unix_time.csv --budget 5000", 0, "late"),
        ("hab.csv --matrix valhalla_unreachable.json --speed 60 --budget 3", 0, ""),
        ("web_mercator.geojson --budget 12000", 1, "Mercator"),
        ("degrees_minutes_seconds.csv --budget 30", 1, "--roads"),
        ("hemispheres.csv --budget 30", 1, ""),
        ("units_row.csv --budget 30", 1, "units"),
        ("no_position.csv --budget 30", 1, "position"),
        ("zero_zero.csv --budget 30", 1, "not geocoded"),
        ("priority_words.csv --budget 10", None, "High"),
        ("two_places.csv --budget 1h --speed 30mph", 1, ""),
        ("time_zones.csv --speed 60 --budget 100", 0, "UTC"),
        ("slashed_dates.csv --speed 60 --budget 100", 9, ""),
        (f"dotted_times.csv {DAY} --budget 120", 9, "9.30"),
        (f"nine_to_five.csv {DAY} --budget 120", 10, "9-5"),
        ("far_pair.csv --fleet count.fleet.csv", 18, ""),
        ("far_pair.csv --fleet times.fleet.csv --speed 100", 9, "depart from 'Start'"),
        ("far_pair.csv --fleet own_start.fleet.csv", 9, ""),
        ("hab.csv --matrix remarks.matrix.csv --budget 17", 7, "Remarks"),
        ("six_stops.json", 20, '"optimal": true'),
        ("split_hours.csv --speed 60 --depart 12:10 --budget 60", 0, ""),
        ("split_hours.csv --speed 60 --depart 14:00 --budget 60", 9, ""),
        ("two_pairs.csv --speed 60 --depart 14:10 --budget 60", 9, ""),
        ("past_midnight.csv --speed 60 --depart 23:30 --budget 120", 9, ""),
        ("night_shift.csv --speed 60 --depart 22:00 --budget 480", 9, "next day"),
        (f"osm_hours.csv {MONDAY}", 0, "closed"),
        (f"weekday_columns.csv {MONDAY}", 0, "closed"),
        (f"osm_hours.csv {MONDAY} --days 2", 9, "2027-03-02"),
        (f"weekday_columns.csv {MONDAY} --days 2", 9, "2027-03-02"),
        ("dates.csv --speed 60 --depart 9:00 --budget 100 --date 2026-03-02", 9, ""),
        ("dates.csv --speed 60 --depart 9:00 --budget 100 --date 2026-03-02 --days 2", 18, ""),
        ("appointment.csv --speed 60 --depart 9:00 --budget 100", 0, ""),
        (LUNCH, 9, ""),
        (f"{LUNCH} --break 30 --break-window 12:00-12:30", 5, ""),
    ],
)
def test_gets_the_right_score_and_says_how_it_read_the_file(cli, command, score, said):
    done = cli("solve", *words(command), "--json")
    plan = json.loads(done.out)
    assert plan["routes"] == [["A"]] if score is None else plan["score"] == score
    assert said in done.err + done.out


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("one_odd_cell.csv --budget 99 --capacity 5", ("line 4", "'light'", "--column demand=")),
        (f"osm_hours.csv {DAY} --budget 120", ("--date",)),
        (f"weekday_columns.csv {DAY} --budget 120", ("--date",)),
        ("one_row_swapped.csv --budget 30", ("'A' looks swapped",)),
        ("no_position.csv --budget 30 --start A", ("'A'", "position")),
    ],
)
def test_refuses_and_names_the_cause(cli, command, said):
    message = cli("solve", *words(command), status=2).err
    assert [part for part in said if part not in message] == []


def test_the_advice_to_go_on_without_a_column_works(cli):
    done = cli("solve", *words("one_odd_cell.csv --budget 99 --column demand= --json"))
    assert json.loads(done.out)["score"] == 10


def test_a_visit_that_is_a_second_late_in_unix_time_is_invalid(cli, write):
    plan = write("plan.json", '{"routes": [["A"]]}')
    assert "Invalid" in cli("check", FILES["unix_time.csv"], plan, "--budget", 5000, status=1).out


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("appointment.csv --speed 60 --depart 9:00-16:00 --budget 100", "14:55"),
        (f"{LUNCH} --break 20 --break-window 12:00-12:30", "13:44"),
        ("night_shift.csv --speed 60 --depart 22:00 --budget 480", "01:00 (day 2)"),
        (f"osm_hours.csv {MONDAY} --days 2", "Tuesday"),
    ],
)
def test_the_itinerary_gives_the_time(cli, command, shown):
    assert shown in cli("solve", *words(command)).out


@pytest.mark.parametrize(
    "command",
    [
        f"{LUNCH} --break 20 --break-window 12:00-12:30",
        f"osm_hours.csv {MONDAY} --days 2",
        f"closed.csv {DAY} --budget 120",
        "appointment.csv --speed 60 --depart 9:00-16:00 --budget 100",
        "split_hours.csv --speed 60 --depart 14:00 --budget 60",
        "no_position.csv --budget 30",
        "far_pair.csv --fleet own_start.fleet.csv",
        "skills.csv --fleet skills.fleet.csv",
    ],
)
def test_a_converted_problem_gets_the_same_plan(cli, command):
    source, *options = words(command)
    cli("convert", source, "copy.json", *options)
    first, second = (json.loads(cli("solve", *given, "--json").out) for given in ([source, *options], ["copy.json"]))
    own = dict.fromkeys(("seconds", "calendar_id", "warnings"))
    assert first | own == second | own


def test_a_row_of_dashes_under_the_headings_is_no_stop(cli, write):
    done = cli("solve", write("a.csv", "name,x,y,score\n,-,---,-\nH,0,0,0\nA,1,0,4"), "--budget", 9, "--json")
    assert json.loads(done.out)["routes"] == [["A"]] and "row of units" in done.err
