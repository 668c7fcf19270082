import re
from pathlib import Path

import pytest
from icalendar import Calendar

from solver import Problem, read, solve

pytestmark = pytest.mark.filterwarnings("ignore")
DAY = {"speed": 30, "date": "2027-03-01", "depart": "9:00", "budget": "4h"}
STOPS = "name,x,y,score,service_time\nHome,0,0,0,\nA,3,0,5,60\nB,0,3,4,60\n"
JOB = "file: s.csv\nspeed: 30\ndate: 2027-03-01\ndepart: '9:00'\nbudget: 4h\n"


def events(name):
    return {str(each["uid"]): each for each in Calendar.from_ical(Path(name).read_bytes()).events}


def uids(problem):
    solve(problem).write("p.ics")
    return set(re.findall("^UID:(.*)", Path("p.ics").read_text(), re.MULTILINE))


def frame(names):
    return read([{"id": n, "name": name, "x": n, "y": 0, "score": min(n, 1)} for n, name in enumerate(names)], **DAY)


def test_unrelated_plans_share_no_uid(write):
    assert uids(frame("NABC")) == uids(frame("NABC"))
    assert not uids(frame("NABC")) & uids(frame("NABD"))
    built = [Problem(coordinates=[(0, 0), (x, 0)], scores=[0, 1], budget=9, date="2027-03-01") for x in (1, 2)]
    assert not uids(built[0]) & uids(built[1])
    assert not uids(read(write("s.csv", STOPS), **DAY)) & uids(
        read(write("s.csv", STOPS.replace("Home", "Inn")), **DAY)
    )


def cancelled(first, later):
    old, new = events(first), events(later)
    gone = [uid for uid, each in new.items() if each.get("status") == "CANCELLED"]
    assert all(new[uid]["sequence"] > old[uid]["sequence"] and new[uid].start == old[uid].start for uid in gone)
    return sorted(str(old[uid]["summary"]) for uid in gone)


def test_a_dropped_visit_is_cancelled_in_every_later_plan(cli, write):
    write("s.csv", STOPS), write("j.yaml", JOB)
    cli("solve", "j.yaml", "--out", "1.json", "--out", "1.ics")
    cli("solve", "j.yaml", "--budget", 90, "--initial", "1.json", "--out", "2.json", "--out", "2.ics")
    cli("solve", "j.yaml", "--budget", 90, "--keep", "2.json", "--out", "3.json", "--out", "3.ics")
    cli("show", "j.yaml", "3.json", "--out", "shown.ics")
    cli("solve", "j.yaml", "--budget", 90, "--replan", "3.json", "--now", "9:01", "--out", "4.ics")
    assert [cancelled("1.ics", f"{name}.ics") for name in (2, 3, "shown", 4)] == [["B"]] * 4
    cli("solve", "j.yaml", "--initial", "3.json", "--out", "5.ics")
    assert not cancelled("1.ics", "5.ics")


def test_a_visit_that_went_to_a_colleague_stays_cancelled_in_the_first_ones_file(cli, write):
    write("s.csv", STOPS), write("j.yaml", f"{JOB}fleet: f.csv\n"), write("f.csv", "id\nAnn\nBen\n")
    cli(
        "solve",
        "j.yaml",
        "--keep",
        write("0.json", '{"routes": [["A", "B"], []]}'),
        "--out",
        "1.json",
        "--out",
        "1.ics",
    )
    cli("solve", "j.yaml", "--replan", "1.json", "--now", "8:00", "--absent", "Ann", "--out", "2.json")
    cli("solve", "j.yaml", "--replan", "2.json", "--now", "8:30", "--out", "{vehicle}.ics")
    assert {"A", "B"} <= set(cancelled("1.ics", "Ann.ics")) and not cancelled("1.ics", "Ben.ics")


def test_in_python_an_initial_result_is_updated_too(write):
    (first := solve(read(write("s.csv", STOPS), **DAY))).write("1.ics")
    solve(read("s.csv", **DAY | {"budget": 90}), initial=first).write("2.ics")
    assert cancelled("1.ics", "2.ics") == ["B"]
