"""Units, placeholders, zones and headings that could give a wrong plan in silence, each with its right answer."""

import json
import math
import re
import shlex
import shutil
from pathlib import Path

import icalendar
import numpy as np
import pytest

from solver import InputError, Problem, read, solve
from tests.support import ROOT

DAY = "--date 2027-03-01 --depart 9:00"


@pytest.fixture
def case(cli):
    """Solves a folder of tests/samples/cases, in which files may be replaced."""

    def solved(name, flags, status=0, **files):
        shutil.copytree(ROOT / "tests/samples/cases" / name, ".", dirs_exist_ok=True)
        for stem, text in files.items():
            Path(f"{stem}.csv").write_text(text)
        fleet = ["--fleet", "fleet.csv"] if Path("fleet.csv").exists() else []
        done = cli("solve", "stops.csv", *fleet, *shlex.split(flags), "--out", "plan.json", status=status)
        done.plan = None if status else json.loads(Path("plan.json").read_text())
        return done

    return solved


@pytest.mark.parametrize(
    ("name", "flags", "score"),
    [
        ("router-reply", "--matrix osrm.json --depart 8:00 --budget 8h --at-most distance=120", 12),
        ("router-reply", "--matrix osrm.json --depart 8:00 --budget 8h --at-most distance=70mi", 9),
        ("router-reply", "--matrix osrm.json --budget 8h --travel-cost 0.1", 1),
        ("no-group", "--budget 100", 18),
        ("two-groups", "--budget 100", 10),
        ("reload-stay", "--speed 60 --depart 7:00 --budget 100 --capacity 12 --reload Tip", 10),
        ("reload-stay", "--speed 60 --depart 7:00 --budget 100 --capacity 12 --reload Tip --reload-time 0", 14),
        ("units", "--speed 30 --budget 8h", 5),
        ("late-sunset", "--speed 30 --date 2027-06-21 --depart 14:00 --budget 3h", 5),
        ("new-year", "--speed 30 --date 2027-01-01 --depart 9:00 --budget 8h --holiday 2027-01-01", 0),
        ("max-hours", "--speed 60", 5),
    ],
)
def test_a_case_has_its_right_score_also_as_json(case, cli, name, flags, score):
    assert case(name, flags).plan["score"] == pytest.approx(score)
    fleet = ["--fleet", "fleet.csv"] if Path("fleet.csv").exists() else []
    cli("convert", "stops.csv", "problem.json", *fleet, *shlex.split(flags))
    assert solve(read("problem.json")).score == pytest.approx(score)


@pytest.mark.parametrize(
    ("flags", "files", "said"),
    [
        ("--matrix minutes.csv", {}, "holds times"),
        ("--matrix minutes.csv --travel-cost 1", {"fleet": "id,shift\nev,8:00-16:00"}, "holds times"),
        ("", {"fleet": "id,shift,matrix,max_distance\nev,8:00-16:00,minutes.csv,80"}, "holds times"),
        (
            "--matrix t.csv --budget 99",
            {"fleet": "id,max_distance\nev,80", "t": "from,to,time\nDepot,Far,9\nDepot,Near,1"},
            "holds times",
        ),
        ("--speed 60 --at-most distance=2h", {}, "must be a distance"),
        ("--speed 60 --capacity 2h", {}, "must be a load"),
        ("--speed 60", {"fleet": "id,max_length_km\nev,80"}, "--fleet-column max_distance=max_length_km"),
        ("--speed 60 --break 9 --break-window 9:00-10:00 --break 30", {}, "Give each break its window"),
    ],
)
def test_no_quantity_stands_in_for_one_of_another_kind(case, flags, files, said):
    assert said in case("km-limit", flags, status=2, **files).err


def test_a_list_of_trips_gives_times_and_distances(case):
    trips = "from,to,minutes,km\nDepot,Far,35,55\nDepot,Near,15,10\nFar,Near,40,50"
    plan = case("km-limit", "--matrix trips.csv", trips=trips).plan
    assert (plan["score"], plan["lengths"], plan["distances"]) == (3, [30], [20])


@pytest.mark.parametrize("nothing", ["-", "N/A", "none", "NULL", None, math.nan])
def test_a_placeholder_is_no_rule(write, nothing):
    rules = dict.fromkeys(("one_of", "after_stops", "visit_counts", "days_apart"), [nothing] * 3)
    assert not Problem(scores=[0, 1, 1], coordinates=[(0, 0)] * 3, budget=1, **rules).features
    rows = "".join(f"{name},0,0,1" + f",{nothing}" * 5 + "\n" for name in "HAB")
    assert not read(
        write("a.csv", "id,x,y,score,one_of,after_stop,visit_count,days_apart,skills\n" + rows), budget=1
    ).features


def test_a_unit_or_id_may_follow_a_heading(write):
    stops = write(
        "a.csv", "id,x_km,y_km,score_eur,demand_t,after_stop_id,service_id\nH,0,0,0,,,7\nA,1,0,5,1,,8\nB,2,0,4,1,A,9"
    )
    fleet = write("f.csv", "id,start_id,capacity_kg,speed_mph,budget_h,parking_min\nvan,H,1500,10,2,3")
    problem = read(stops, fleet=fleet)
    assert (problem.rules[0].capacity, problem.rules[0].budget, problem.relations.after) == (1.5, 120, {2: (1,)})
    assert problem.travel(0, 1) == pytest.approx(3 + 6 / 1.609344) and not problem.service_times.any()


def test_a_column_of_the_fleet_can_be_named(case):
    fleet = "Wagen,Reach,Ends\nev,80,8:00-16:00"
    flags = "--speed 60 --fleet-column id=Wagen --fleet-column max_distance=Reach --fleet-column shift=Ends"
    plan = case("km-limit", flags, fleet=fleet).plan
    assert (plan["score"], plan["route_ids"]) == (3, ["ev"])


def test_each_vehicle_may_have_its_own_places(case):
    flags = "--speed 60 --days 2 --date 2027-03-01 --overnight Motel"
    fleet = "id,shift,end,overnight\nlocal,8:00-16:00,HQ,none\ntouring,8:00-16:00,,"
    plan = case("own-nights", flags, fleet=fleet).plan
    assert plan["route_ends"] == ["HQ", "Motel", "HQ", "HQ"] and plan["score"] == 25
    flags = "--speed 60 --depart 7:00 --budget 200 --capacity 6"
    assert case("reload-stay", flags, fleet="id,reload\nvan,Tip").plan["score"] == 14
    assert case("reload-stay", f"{flags} --reload Tip", fleet="id,reload\nvan,none").plan["score"] == 5


def test_times_with_an_offset_are_put_on_the_wall_clock(case):
    flags = f"--speed 30 {DAY} --budget 9h"
    assert "--time-zone America/New_York" in case("utc-appointment", flags, status=2).err
    done = case("utc-appointment", f"{flags} --time-zone America/New_York")
    assert "10:00  Client" in done.out and "Warning" not in done.err
    assert "Did you mean 'America/New_York'" in case("utc-appointment", f"{flags} --time-zone america/newyork", 2).err


def test_each_day_has_its_own_offset_and_the_calendar_the_zone(case):
    flags = "--speed 30 --date 2027-03-26 --days 4 --budget 9h --time-zone Europe/Berlin"
    done = case("clock-change", f"{flags} --depart 9:00 --out plan.ics")
    calendar = icalendar.Calendar.from_ical(Path("plan.ics").read_bytes())
    starts = {str(each["summary"]): each["dtstart"].dt.isoformat() for each in calendar.walk("VEVENT")}
    assert (starts["Fri"], starts["Mon"]) == ("2027-03-26T10:00:00+01:00", "2027-03-29T10:00:00+02:00")
    assert calendar.walk("VTIMEZONE") and "clocks" not in done.err
    assert "change while a route of 2027-03-27" in case("clock-change", f"{flags} --depart 22:00", status=2).err


def test_the_holidays_that_were_taken_are_named(case):
    flags = "--speed 30 --date 2027-12-24 --days 3 --depart 9:00 --budget 8h"
    stops = "name,lat,lon,score,opening_hours\nHome,52.5,13.4,0,\nBank,52.51,13.4,5,Mo-Su 09:00-17:00; PH off"
    said = case("new-year", flags, stops=stops).err
    assert re.search("Of the days planned, 2027-12-25, 2027-12-26 counted as one.*--holiday", said)


def test_a_stop_with_only_a_day_shows_no_window(case):
    assert "[leave 09:35]" in case("date-only", f"--speed 60 --days 3 {DAY} --budget 2h").out


def test_the_reason_for_an_order_between_two_people_is_true(case):
    assert "on the same route, or on a later day" in case("two-people", "--speed 60").plan["left_out"][0]["reason"]


@pytest.mark.parametrize("given", ["12", 12, np.array([12]), (12,)])
def test_one_id_needs_no_list(given):
    facts = {"scores": np.zeros(13), "coordinates": np.zeros((13, 2)), "budget": 1}
    assert Problem(**facts, required=given).required == Problem(**facts, kept=given).required == (12,)


@pytest.mark.parametrize(
    "entry",
    [{"details": {"Phone": 5}}, *({key: 5} for key in ("details", "kept", "keep", "initial", "limits", "roads"))],
)
def test_a_value_of_the_wrong_type_gets_a_message(write, entry):
    points = [{"x": 0, "y": 0, "score": 0}, {"x": 1, "y": 0, "score": 1}]
    with pytest.raises(InputError, match=next(iter(entry))):
        read(write("a.json", json.dumps({"points": points, "budget": 9} | entry)))


def test_a_date_at_the_end_of_time_gets_a_message(case):
    assert "its year" in case("no-group", "--budget 9 --depart 9:00 --date 9999-12-30 --days 5", status=2).err


def test_an_argument_that_is_false_overrides_the_file(write):
    points = [{"x": 0, "y": 0, "score": 0}, {"x": 1, "y": 0, "score": 1}]
    path = write("a.json", json.dumps({"points": points, "budget": 9, "open_end": True}))
    assert (read(path).end, read(path, open_end=False).end) == (None, 0)
