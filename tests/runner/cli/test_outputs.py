"""No plan, input or calendar event is lost."""

import json
import signal
from pathlib import Path

import icalendar
import pytest

from runner.cli import problems
from tests.support import ROOT, RUNNER, run_with_small_files

STOPS = "id,lat,lon,score,service_time,Email address,Capacity note,Street\n"
STOPS += "H,50,8,0,,,,\nA,50.01,8,5,30,a@b.c,big,1 Elm Road\n"
DAY = ["--speed", 30, "--date", "2027-03-01", "--depart", "9:00", "--budget", 99]


def events(name):
    return {str(each["uid"]): each for each in icalendar.Calendar.from_ical(Path(name).read_bytes()).walk("VEVENT")}


@pytest.mark.parametrize("command", [["solve", "--out", "{vehicle}.csv"], ["solve", "--out", "link.csv"]])
def test_no_output_replaces_a_file_that_was_read(cli, write, command):
    matrix = write("van.csv", text := ",H,A\nH,0,1\nA,1,0\n")
    Path("link.csv").symlink_to(matrix)
    files = [write("a.csv", STOPS), "--fleet", write("f.csv", "id,matrix\nvan,van.csv"), "--budget", 99]
    assert "input file" in cli(command[0], *files, *command[1:], status=2).err and matrix.read_text() == text


def test_a_plan_that_is_made_again_under_its_own_name_is_kept(cli, write):
    cli("solve", write("a.csv", STOPS), *DAY, "--out", "1.json")
    before, again = Path("1.json").read_text(), ["solve", "a.csv", *DAY, "--replan", "1.json", "--now", "9:01", "--out"]
    assert "input file" in cli(*again, "{vehicle}.json", status=2).err
    assert "kept as 1.earlier-1.json" in cli(*again, "1.json").err and Path("1.earlier-1.json").read_text() == before


def test_uids_differ_between_jobs_and_stay_within_one(cli, write):
    for name in ("north", "south"):
        cli("solve", write(f"{name}/a.csv", STOPS), *DAY, "--out", f"{name}.ics", "--out", f"{name}.json")
    assert not events("north.ics").keys() & events("south.ics").keys()
    cli("solve", write("north/a.csv", STOPS + "B,50,8.01,1,,,,\n"), *DAY, "--out", "edited.ics")
    cli("solve", write("copy.csv", STOPS), *DAY, "--replan", "north.json", "--now", "8:00", "--out", "again.ics")
    assert events("north.ics").keys() == events("again.ics").keys() < events("edited.ics").keys()


def test_a_plan_without_a_calendar_id_keeps_its_uids(cli, write):
    cli("solve", write("a.csv", STOPS), *DAY, "--out", "plan.json")
    write(
        "old.json",
        json.dumps({k: v for k, v in json.loads(Path("plan.json").read_text()).items() if k != "calendar_id"}),
    )
    cli("solve", "a.csv", *DAY, "--replan", "old.json", "--now", "8:00", "--out", "again.ics")
    assert "07f6d24c020388abaaec092cfa7f17ed@top-scatter" in events("again.ics")


def test_a_visit_that_goes_to_a_colleague_outranks_its_cancellation(cli, write):
    job = ["solve", write("a.csv", STOPS), "--fleet", write("f.csv", "id\nAnn\nBo"), *DAY]
    cli(*job, "--out", "plan.json", "--out", "old.ics")
    first, second = ("Ann", "Bo") if json.loads(Path("plan.json").read_text())["routes"][0] else ("Bo", "Ann")
    cli(*job, "--replan", "plan.json", "--now", "8:00", "--absent", first, "--out", "{vehicle}.ics")
    uid = next(uid for uid, event in events("old.ics").items() if event["summary"] == "A")
    old, cancelled, live = (events(f"{name}.ics")[uid] for name in ("old", first, second))
    assert old["sequence"] < cancelled["sequence"] < live["sequence"] and cancelled["status"] == "CANCELLED"


def test_only_a_postal_address_is_a_location(cli, write):
    cli("solve", write("a.csv", STOPS), *DAY, "--show", "Email address,Capacity note,Street", "--out", "plan.ics")
    assert [each["location"] for each in events("plan.ics").values() if each["summary"] == "A"] == ["1 Elm Road"]


@pytest.mark.slow
def test_a_link_has_the_way_of_travel(cli, brief_search):
    roads = ["--roads", ROOT / "examples/harbour.osm", "--profile", "bicycle"]
    cli("solve", ROOT / "examples/harbour.csv", *roads, *DAY[2:], "--out", "plan.html")
    assert "&amp;travelmode=bicycling" in Path("plan.html").read_text()


def test_a_visit_that_is_not_made_is_listed_and_counted(cli, write):
    stops = write("a.csv", "id,x,y,score,visit_count,date\nH,0,0,0,,\nA,1,0,5,2,Mon")
    done = cli("solve", stops, *DAY, "--days", 2, "--out", "plan.json")
    assert "Left out: 1 visit to stops that get others, worth 5" in done.out and "A (1 of its 2 visits)" in done.out
    assert [(each["id"], each["visits"]) for each in json.loads(Path("plan.json").read_text())["left_out"]] == [
        ("A", 1)
    ]


def test_reasons_end_with_their_time(cli, write, monkeypatch):
    monkeypatch.setattr(problems, "SECONDS_FOR_REASONS", -99.0)
    assert "no reason was worked out" in cli("solve", write("a.csv", STOPS), "--budget", "1min", "--speed", 60).out


def test_a_second_ctrl_c_during_the_reasons_keeps_the_plan(cli, write, monkeypatch):
    def interrupted(*_):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("solver.diagnosis.left_out.find_reach", interrupted)
    cli("solve", write("a.csv", STOPS + "Far,60,8,1,,,,\n"), *DAY, "--out", "plan.json")
    assert json.loads(Path("plan.json").read_text())["routes"] == [["A"]]


def test_ctrl_c_while_the_command_loads_gets_a_message(cli, monkeypatch):
    monkeypatch.setattr("runner.cli.parser.build_parser", lambda: signal.raise_signal(signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli("solve", status=1).err == "Interrupted.\n"
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_full_disk_gets_one_true_message(write):
    outs = ["--out", "a.html", "--out", "a.xlsx", "--out", "a.ics"]
    done = run_with_small_files(10, *RUNNER, "solve", write("stops.csv", STOPS), *DAY, *outs)
    assert done.returncode == 1 and done.stderr.count("Error") == 1 and "Stored runs" not in done.stderr
    assert "a.html, a.xlsx, a.ics" in done.stderr
