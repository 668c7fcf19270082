"""Files as planners have them, and the plans that they get."""

import datetime
import json
import math
import os
import shlex
import shutil
import warnings
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from solver import InputError, ProblemWarning, check, read, solve
from solver.formats.clock import clock_minutes
from solver.formats.units import seconds_in
from solver.left_out import reasons_left_out
from tests.problems import mixture
from tests.support import ROOT, RUNNER, need, rows_of, run

SAMPLES = ROOT / "tests/samples/planners"
ABC = "id,score\nA,0\nB,5\nC,7\n"
pytestmark = pytest.mark.filterwarnings("always::solver.ProblemWarning")


def words(command):
    return [SAMPLES / word if (SAMPLES / word).is_file() else word for word in shlex.split(command)]


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        return read(*arguments, **options)


@pytest.mark.parametrize(
    ("command", "score", "said"),
    [
        ("duration_column.csv --budget 80", 10, "service_time from 'Duration'"),
        ("duration_column.csv --budget 80 --column service_time=", 23, "--column service_time=Duration"),
        ("json_duration.json", 5, "'duration'"),
        ("mandatory_column.csv --budget 8", 5, "required from 'Mandatory'"),
        ("window_from_to.csv --budget 20 --speed 60", 5, "A visit starts within 'From' and 'To'"),
        ("merged_cells.xlsx --budget 80", 5, "merged"),
        ("hidden_row.xlsx --budget 80", None, "hidden row"),
        ("service_hours_unit.csv --budget 80 --speed 60", 10, "from hours"),
        ("abc_service_min.csv --matrix matrix_seconds.csv --budget 3600", 7, "Converted to seconds"),
        ("qgis_xy_degrees.csv --budget 60 --speed 30", None, "look like degrees"),
        ("qgis_xy_degrees.csv --budget 60 --speed 30 --column lon=x --column lat=y", 18, "lon from 'X'"),
        ("metres_speed.csv --budget 60 --speed 5", 70, "km/h"),
        ("place_id_off_by_one.csv --budget 60 --speed 30 --start 1", 18, "from '1' Hotel"),
        ("place_id_off_by_one.csv --budget 60 --speed 30 --start museum", 8, "from '2' Museum"),
        ("depot_not_first.csv --budget 600 --speed 30", 8, "--start 'Hotel'"),
        ("abc.csv --matrix matrix_zero_island.csv --budget 30", None, "'C' is 0 from or to everywhere"),
        ("op_classic.txt", 18, "classic"),
        ("abc.csv --budget 16 --matrix matrix_superset.csv", 12, "matrix place D"),
        ("abc.csv --budget 16 --matrix long_matrix.csv", 12, "6 trips"),
        ("abc.csv --budget 16 --matrix matrix_savetxt.txt", 12, "order of the stops"),
        ("abc.csv --budget 16 --matrix matrix_pandas_index.csv", 12, "order of the stops"),
        ("abc.csv --budget 16 --matrix matrix_NA.csv", 5, ""),
        ("abc.csv --budget 900 --matrix osrm_pretty.json", 12, "seconds"),
        ("abc.csv --budget 900 --matrix osrm_table.json", 5, "seconds"),
        ("points_header.csv --budget 9", 5, "score from 'Points'"),
        ("points_header.csv --budget 1", 0, "Every stop is out of reach"),
        ("mymaps_wkt.csv --budget 60 --speed 30", 10, "Not used: column 'description'"),
        ("points.geojson --budget 60 --speed 30", 10, ""),
        ("xy_and_latlon.csv --budget 60 --speed 30", 10, "Not used: columns 'X', 'Y'"),
        ("repeated_name.csv --budget 60 --speed 30", 18, "'Cafe (2)' is line 4"),
        ("service_hhmm.csv --budget 80 --speed 60", 10, "hours and minutes"),
        ("duration_cells.xlsx --budget 80 --speed 60", 5, ""),
        ("service_is_text.csv --budget 80", 23, "Not used: column 'Service'"),
        ("money.csv --budget 20", 2150, ""),
        ("controls.gpx --budget 20", 1, "each stop counts 1"),
        ("controls.kml --budget 20", 1, "each stop counts 1"),
        ("hub.csv --matrix hub.matrix.csv --budget 20 --pass-through", 10, ""),
    ],
)
def test_a_sample_has_its_right_answer(cli, command, score, said):
    done = cli("solve", *words(command), "--json", "--time-limit", 0.05)
    assert score in (None, json.loads(done.out)["score"]) and said in done.err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("open_quote.csv", "line 3: a quote opens here"),
        ("formula_without_value.xlsx", "no stored value"),
        ("headerless.csv", "id,x,y"),
        ("repeated_name.csv --start cafe", "fits several rows"),
        ("abc.csv --matrix matrix_seconds.csv --speed 9", "Leave out --speed"),
        ("money.csv --column scor=x", "Did you mean 'score'"),
        ("money.csv --out plan.gpx", "needs latitude"),
    ],
)
def test_a_sample_is_refused_with_its_mend(cli, command, message):
    assert message in cli("solve", *words(command), "--budget", 80, status=2).err


@pytest.mark.parametrize(
    "text", ["14:30", "14:30:00", "2:30 PM", "2.30pm", "2:30\u202fp.m.", "14h30", "14.30 Uhr", "2026-01-05 14:30:00"]
)
def test_clock_spellings(text):
    assert clock_minutes(text) == 870 and clock_minutes("12 am") == 0 and clock_minutes("14.30") is None


@pytest.mark.parametrize(
    "text", ["1:30", "01:30:00", "90 min", "1.5 h", "1,5 Std", "1h30", "1 hr 30 mins", "5400s", "PT1H30M"]
)
def test_duration_spellings(text):
    assert seconds_in(text) == 5400


@pytest.mark.parametrize(
    "hours", ["9:00-17:00", "9am – 5pm", "9-5pm", "9-17", "09.00 - 17.00", "0900-1700", "9:00 to 17:00"]
)
def test_opening_hours_in_one_cell(write, hours):
    path = write("a.csv", f"name,x,y,score,Visit (h),Opening hours\nhome,0,0,0,,\na,1,1,1,2,{hours}")
    assert quietly(path, depart="8:00", budget=600, speed=60).time_windows[1].tolist() == [540, 900]


def test_dates_in_the_stops_the_fleet_and_the_options_count_from_one_day(write):
    rows = "home,0,0,0,,\na,1,0,1,2026-01-06 9:00,2026-01-06 10:00\nb,2,0,1,9:00,10:00"
    path = write("a.csv", f"id,x,y,score,earliest,latest\n{rows}")
    fleet = write("fleet.csv", "id,depart\nlate,2026-01-07 8:00\nusual,")
    with pytest.warns(ProblemWarning) as said:
        problem = read(path, depart="2026-01-05 8:00", fleet=fleet, budget=600, speed=60)
    assert any("from 2026-01-05 to 2026-01-07" in str(each.message) for each in said)
    assert problem.time_windows[1:].tolist() == [[1980, 2040], [540, 600]]
    assert [vehicle.depart for vehicle in problem.vehicles] == [3360, 480]
    yesterday = quietly(path, depart="2026-01-07 8:00", budget=600, speed=60)
    assert solve(yesterday).routes == [["b"]]


@pytest.mark.parametrize("mark", ["-", "None", "n/a"])
def test_hours_that_may_mean_closed_are_named(cli, write, mark):
    path = write("a.csv", f"id,x,y,score,hours\nhome,0,0,0,\na,1,0,1,9:00-17:00\nb,2,0,1,{mark}")
    said = cli("solve", path, "--depart", "8:00", "--budget", 600, "--speed", 60)
    assert f"line 4: '{mark}' in 'hours' was read as always open" in " ".join((said.out + said.err).split())


def test_an_empty_amount_in_a_list_of_trips_is_named(write):
    trips = write("trips.csv", "from,to,time\nA,A,\nA,B,1\nB,A,1\nA,C,\nC,A,2")
    with pytest.warns(ProblemWarning) as said:
        read(write("a.csv", ABC), matrix=trips, budget=9)
    assert any("1 trip(s) with an empty 'time'" in str(each.message) for each in said)


@pytest.mark.parametrize(
    ("rows", "routes", "said"),
    [
        ("a,10,1\nb,12.5,1\nTotal,22.5,", ["a", "b"], "line 4: read as a row of totals"),
        ("a,4 h,1\nb,4 h,2\nSum,8 h,3", ["a", "b"], "line 4: read as a row of totals"),
        ("Shell,10,1\nTotal,12,", ["Shell", "Total"], "line 3: 'Total' was read as a route"),
    ],
)
def test_a_fleets_totals_are_no_vehicle(write, rows, routes, said):
    stops = write("a.csv", "id,x,y,score,demand\nhome,0,0,0,0\na,1,0,1,1")
    with pytest.warns(ProblemWarning) as warned:
        problem = read(stops, fleet=write("fleet.csv", f"id,budget,capacity\n{rows}"), speed=60)
    assert [vehicle.id for vehicle in problem.vehicles] == routes and any(said in str(each.message) for each in warned)


@pytest.mark.parametrize(
    ("name", "declared", "saved"),
    [("Мост", "windows-1251", "cp1251"), ("東京", "Shift_JIS", "cp932"), ("Café", "ISO-8859-1", "utf-8")],
)
def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path, name, declared, saved):
    points = f'<wpt lat="1" lon="1"><name>{name}</name></wpt><wpt lat="1" lon="2"><name>b</name></wpt>'
    (path := tmp_path / "a.gpx").write_text(f'<?xml version="1.0" encoding="{declared}"?><gpx>{points}</gpx>', saved)
    assert list(quietly(path, budget=9).ids) == [name, "b"]


def test_a_workbook_with_time_cells_and_a_fleet(write):
    book = openpyxl.Workbook()
    book.active.append(["Customer", "x", "y", "Value", "Open", "Close", "Load (kg)", "Allowed vehicles", "Phone"])
    book.active.append(["Depot", 0, 0, None, datetime.time(8), datetime.time(18)])
    book.active.append(["Mill", 3, 4, 9, datetime.time(9, 30), datetime.timedelta(days=1), 20, "van; 7", "555"])
    book.active.append(["Yard", 5, 5])
    book.create_sheet("Notes").append(["hello"])
    book.save("a.xlsx")
    fleet = write("fleet.csv", "Vehicle;start;Shift start;budget (h);capacity\nvan;;;2,5;100\n7;yard;1 pm;;")
    with pytest.warns(ProblemWarning, match="Not used: sheet 'Notes'; column 'Phone'"):
        problem = read("a.xlsx", fleet=fleet, speed=60, budget=300)
    assert [tuple(each) for each in problem.vehicles] == [
        ("van", 0, 0, 480, 150, 1080, 100, math.inf),
        ("7", 2, 2, 780, 300, math.inf, math.inf, math.inf),
    ]
    assert problem.time_windows[1].tolist() == [570, 1440] and problem.allowed_routes[1] == ("7", "van")


def test_a_clean_file_raises_no_warning(write):
    with warnings.catch_warnings(action="error"):
        read(write("a.csv", "id,x,y,score,earliest,latest\nhome,0,0,0,0,99\na,1,1,1,2,3"))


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
def test_a_matrix_from_any_source(write, text):
    problem = quietly(write("a.csv", ABC), budget=9, matrix=write("m.txt", text))
    assert problem.matrix.tolist() == [[math.inf if trip is None else trip for trip in row] for row in TRIPS]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("from,to,time\nA,B,1\nB,C,2", "one direction only"),
        ("0,1,2\n0,0,3\n0,0,0", "half of the matrix is 0"),
        ("0,600,900\n600,0,900\n900,900,0", "Are their units the same"),
    ],
)
def test_an_odd_matrix_is_questioned(cli, write, text, said):
    assert (
        said
        in cli(
            "convert", SAMPLES / "abc_service_min.csv", "a.json", "--budget", 9, "--matrix", write("m.csv", text)
        ).err
    )


def test_a_trip_passes_through_places_that_only_the_matrix_has(cli, write):
    trips = write("m.csv", "from,to,time\nA,Hub,2\nHub,B,3\nHub,C,3")
    done = cli("solve", write("a.csv", ABC), "--matrix", trips, "--budget", 16, "--pass-through", "--out", "a.json")
    assert "(via Hub)" in done.out and json.loads(Path("a.json").read_text())["paths"][0].count("Hub") == 3


@pytest.mark.parametrize("row", ["1,2,3\n", '{"x": 1, "y": 2, "score": 3},'])
def test_an_oversize_file_is_refused_unread(write, monkeypatch, row):
    monkeypatch.setattr("solver.formats.text.read_bytes", None)
    with pytest.raises(InputError, match="limit of 10,000"):
        read(write("a.txt", ("x,y,score\n" if row[0] == "1" else '{"points": [') + row * 300_000), budget=1)


@pytest.mark.filterwarnings("ignore")
def test_each_reason_is_true():
    kinds = set()
    for seed in range(60):
        problem = mixture(seed, size=14)
        if problem.required:
            continue
        routes = solve(problem, population_size=2, max_no_improvement=1).routes
        for stop, reason in reasons_left_out(problem, routes).items():
            kinds.add(reason.text.split(",")[0].split(":")[0])
            needs = []
            for index, (route, vehicle) in enumerate(zip(routes, problem.vehicles, strict=True)):
                for place in range(len(route) + 1):
                    verdict = check(problem, [*[[]] * index, [*route[:place], stop, *route[place:]]])
                    if all("over the budget" in fault for fault in verdict.violations):
                        needs.append(verdict.durations[-1] - vehicle.budget)
            if reason.more_budget is not None:
                assert reason.more_budget >= min(needs) - 1e-9 and any(
                    reason.more_budget == pytest.approx(n) for n in needs
                )
            elif not reason.text.startswith(("out of reach", "it has no score", "for ", "its window: it opens")):
                assert not needs, (seed, stop, reason)
    assert {"its cheapest insertion", "its window", "the load", "out of reach"} <= kinds


NASTY = """name,lat,lon,score,Duration (min),Opening hours
<b>Home</b>,52.0,5.0,0,,8:00-18:00
=1+1,52.1,5.1,9,30,10:00-12:00
Zoë & <script>alert(1)</script>,52.0,5.2,5,30,
Far,55,9,50,10,
"""


def test_the_plan_in_every_format(write):
    outs = [word for kind in ("xlsx", "gpx", "csv") for word in ("--out", f"plan.{kind}")]
    env = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    done = run(*RUNNER, "solve", write("a.csv", NASTY), "--speed", 60, *outs, "--json", env=env, encoding="utf-8")
    assert "Zoë" in done.stdout and "out of reach" in json.loads(done.stdout)["left_out"][0]["reason"]
    visit = next(row for row in rows_of("plan.csv") if row["id"] == "'=1+1")
    assert (visit["start"], visit["departure"], visit["window"]) == ("10:00", "10:30", "open 10:00-12:00") and float(
        visit["wait"]
    ) > 0
    book = openpyxl.load_workbook("plan.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "=1+1" in [cell.value for cell in cells] and "f" not in {cell.data_type for cell in cells}
    names = [name.text for name in ElementTree.parse("plan.gpx").findall(".//{*}rtept/{*}name")]
    assert len(names) == 4 and names[0] == names[-1] == "<b>Home</b>"


def test_the_page_works_offline_on_a_phone_and_on_paper(cli, write):
    from playwright.sync_api import sync_playwright

    need(chromium := shutil.which("chromium") or shutil.which("chromium-browser"), "needs Chromium")
    need(shutil.which("pdftotext"), "needs pdftotext")
    many = "".join(f"stop {n},{x},{y},{n % 9}\n" for n, (x, y) in enumerate(np.random.default_rng(1).random((1000, 2))))
    cli(
        "solve",
        write("a.csv", NASTY),
        "--speed",
        60,
        "--routes",
        2,
        "--max-stops",
        1,
        "--out",
        "small.html",
        "--time-limit",
        0.1,
    )
    cli(
        "solve",
        write("b.csv", "name,x,y,score\n" + many),
        "--budget",
        4,
        "--routes",
        3,
        "--out",
        "large.html",
        "--time-limit",
        0.2,
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
        page, trouble = browser.new_page(viewport={"width": 360, "height": 700}), []
        for event in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(event, lambda what: trouble.append(what))
        for name, dots in (("large", 999), ("small", 3)):
            page.goto(Path(f"{name}.html").resolve().as_uri())
            assert (
                page.evaluate("document.documentElement.scrollWidth") <= 360
                and page.locator("svg circle").count() == dots
            )
        assert "<script>alert(1)</script>" in page.inner_text("body") and page.locator(".route .wait").count() == 1
        page.pdf(path="plan.pdf")
        browser.close()
    sheets = run("pdftotext", "plan.pdf", "-").stdout.split("\f")
    assert not trouble and [sheet.split("\n")[0] for sheet in sheets[1:4]] == ["Route 1", "Route 2", "Left out"]


def test_an_experiment_tells_of_a_file_once(cli, write):
    shutil.copy(SAMPLES / "window_from_to.csv", "a.csv")
    text = (
        "instances: [{file: a.csv, speed: 60, depart: 8:00, capacity: 3}]\nseeds: 3\nalgorithms: {a: "
        "{time_limit: 0.01}}"
    )
    error = cli(write("a.yaml", text), "--backend", "serial", "--out", "out").err
    assert error.count("earliest from 'From'") == error.count("no stop has a demand") == 1
    assert [row["score"] for row in rows_of("out/runs.csv")] == ["10"] * 3 and Path("out/export/map.svg").exists()
