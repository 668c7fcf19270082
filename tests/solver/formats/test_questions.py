"""What has two meanings gets a question, every answer works, and an ordinary file gets none."""

import json
import re
import shlex
from pathlib import Path

import pytest
from openpyxl import Workbook

from solver import InputError, read, solve

pytestmark = pytest.mark.filterwarnings("ignore")
DAY = "--speed 30 --date 2027-03-01 --depart 9:00 --budget 3h"
TEAM = f"{DAY} --fleet f.csv"
SQUARE = ",Home,Ada,Bo,Cy\nHome,0,{0},{0},{0}\nAda,{1},0,{0},{0}\nBo,{1},{1},0,{0}\nCy,{1},{1},{1},0"
PLAIN = "name,x,y,score\nHome,0,0,0\nAda,1,0,5\nBo,0,2,4\nCy,3,3,2"


def beside(heading, *cells, start="", table=PLAIN):
    """The plain table with one more column."""
    more = [heading, start, *cells, "", "", ""]
    return "\n".join(f'{line},"{cell}"' for line, cell in zip(table.split("\n"), more, strict=False))


def fleet(heading, *cells, stops=PLAIN):
    return {
        "s": stops,
        "f": f"id,skills,{heading}\n" + "\n".join(f"{n},,{c}" for n, c in zip(("Ann", "Ben"), cells, strict=True)),
    }


ASKED = [  # the stops or all files, the flags, a word of the question, the first answer, and the score after that
    (beside("Be there before", "9:01", "11:00"), DAY, "times of day", "--column 'latest=Be there before'", 6),
    (beside("Ankunft spätestens", "9:01", "11:00"), DAY, "times of day", "--column 'window=Ankunft spätestens'", 6),
    (beside("Door shuts, closing", "9:01"), DAY, "times of day", "--column 'closes=Door shuts, closing'", 6),
    (beside("Check-in by", "9:01"), DAY, "times of day", "--column 'latest=Check-in by'", 6),
    (beside("Cutoff", "0830", "1015"), DAY, "times of day", "--column latest=Cutoff", 6),
    (beside("Expires", "2027-02-26"), DAY, "dates", "--column latest=Expires", 6),
    (beside("Prefers", "morning", "PM"), DAY, "parts of the day", "--ignore Prefers", 11),
    (beside("hours", "sunrise-sunset"), DAY, "by the sun", "--assume hours", 11),
    (beside("Gate", "13:00-15:00", "9am-5pm"), DAY, "hours", "--column hours=Gate", 6),
    (beside("Never on", "Mon", "Tue;Wed"), DAY, "weekdays", "--column 'closed=Never on'", 6),
    (beside("Liefertag", "Dienstag", "Montag"), DAY, "weekdays", "--column date=Liefertag", 6),
    (beside("Promised for", "2027-03-02", "2027-03-01"), DAY, "dates", "--column 'date=Promised for'", 6),
    (beside("Aufwand", "4 h", "20 min"), DAY, "times", "--column service_time=Aufwand", 6),
    (beside("Effort (h)", "4", "1"), DAY, "times", "--column 'service_time=Effort (h)'", 6),
    (beside("Needs first", "Cy"), DAY, "other stops", "--column 'after_stop=Needs first'", 11),
    (beside("Active?", "No", "yes", "N"), DAY, "states", "--skip 'Active?=No' --skip 'Active?=N'", 4),
    (beside("Do not visit", "x"), DAY, "states", "--skip 'Do not visit=x'", 6),
    (beside("Visit", "x", "x"), DAY, "states", "--skip Visit=", 9),
    (beside("Estado", "anulado", "activo"), DAY, "states", "--skip Estado=anulado", 6),
    (beside("Booked", "yes", "no"), DAY, "yes and no", "--column required=Booked", 11),
    (beside("Cartons", "9", "3", "1"), f"{DAY} --capacity 5", "demand", "--column demand=Cartons", 6),
    (beside("Visits per week", "2", "1"), f"{DAY} --days 2", "rule", "--column 'visit_count=Visits per week'", 16),
    (beside("Duration", "2.5", "1", "0.25"), DAY, "no unit", "--unit Duration=h", 6),
    (beside("Duration", "7200", "3600", "600"), DAY, "no unit", "--unit Duration=s", 7),
    (beside("latest", "830", "1015"), DAY, "plain numbers", "--unit latest=hhmm", 6),
    (beside("latest", "8", "10.5"), DAY, "plain numbers", "--unit latest=h", 6),
    (beside("Prize", "1", "1", "1"), "--budget 99", "both", "--column score=score --ignore Prize", 11),
    (beside("hours", "ask Bob", "9-17"), DAY, "cannot be read", "--unreadable-hours skip", 6),
    (beside("hours", "Mo-Fr from 9:00"), DAY, "missing opening or closing", "--assume hours", 11),
    (beside("hours", start="10:00-17:00"), DAY, "closed", "--assume open-start", 11),
    (beside("service_time", "5", "5", "5", start="45"), DAY, "service time", "--assume no-time-at-start", 11),
    (beside("Appointment", "2027-03-01T10:00+01:00"), DAY, "zone", "--time-zone Etc/GMT-1", 11),
    (beside("kind", "inn", "Inns", "inn"), f"{DAY} --at-most kind:inn=1", "Inns", "--assume spelling", 9),
    (PLAIN.replace("score", "Urgency"), "--budget 99", "score", "--column score=Urgency", 11),
    (PLAIN.replace("score", "Priority"), "--budget 7", "Which end", "--column rank=Priority", 3),
    (PLAIN.replace("Home,0,0,0", "Mill,9,9,7\nDepot,0,0,0"), "--budget 12", "first row", "--start Depot", 11),
    (PLAIN.replace("Bo,", "#Bo,"), "--budget 99", "comment", "--skip 'name=#Bo'", 7),
    (PLAIN, "--speed 30 --depart 9:00 --budget 3", "3h", "--unit budget=h", 11),
    (PLAIN, "--speed 30 --depart 9:00 --back-by 1000", "1000", "--unit back_by=hhmm", 11),
    (PLAIN, "--speed 30", "no budget", "--budget 8h", 11),
    (
        PLAIN,
        f"{DAY} --date 2027-10-31 --depart 1:00 --time-zone Europe/Paris",
        "clocks",
        "--assume no-clock-change",
        11,
    ),
    (
        "name,x,y,score\nHome,4.9041,52.3676,0\nA,4.4777,51.9244,5",
        "--budget 9",
        "degrees",
        "--column lon=x --column lat=y",
        0,
    ),
    ("name,lat,lon,score,Stay (min)\nHome,52,4,0,\nA,52.1,4,5,30", "--budget 80", "speed", "--speed 30km/h", 5),
    ({"s": PLAIN, "m": SQUARE.format(30, 0)}, "--matrix m.csv --budget 65", "half", "--assume both-ways", 5),
    (
        {"s": beside("service_time", "30", "30", "30"), "m": SQUARE.format(900, 900)},
        "--matrix m.csv --depart 9:00 --budget 2h",
        "units",
        "--unit matrix=s --unit service_time=min",
        9,
    ),
    ({"s": beside("Rep", "Ben", "Ann"), "f": "id\nAnn\nBen"}, TEAM, "vehicles", "--column allowed_routes=Rep", 11),
    (fleet("Calls a day", 1, 1), TEAM, "numbers", "--fleet-column 'max_stops=Calls a day'", 9),
    (fleet("Max no. drops", 1, 1), TEAM, "numbers", "--fleet-column 'max_stops=Max no. drops'", 9),
    (fleet("Reichweite", 2, 2), TEAM, "numbers", "--fleet-column max_distance=Reichweite", 5),
    (fleet("Frei", "Montag", "Dienstag"), TEAM, "days", "--fleet-column away=Frei", 11),
    (fleet("Home at", "9:05", "9:05"), TEAM, "times", "--fleet-column 'back_by=Home at'", 5),
    (fleet("Condition", "ok", "in repair"), TEAM, "states", "--skip 'Condition=in repair'", 11),
    ({"s": PLAIN, "f": "id,max_stops\nAnn,1\nTotal,5"}, TEAM, "a vehicle", "--skip id=Total", 5),
]


def answers_in(message):
    return [line.strip() for line in re.findall(r"^    (--.*?)  # ", message, re.MULTILINE)]


@pytest.mark.parametrize(("files", "flags", "word", "first", "score"), ASKED, ids=[each[3] for each in ASKED])
def test_it_asks_and_every_answer_gives_a_plan(cli, write, files, flags, word, first, score):
    for stem, text in (files if isinstance(files, dict) else {"s": files}).items():
        write(f"{stem}.csv", text)
    command = ["solve", "s.csv", *shlex.split(flags), "--json"]
    message = cli(*command, status=2).err
    assert word in message
    assert answers_in(message)[0] == first
    assert json.loads(cli(*command, *shlex.split(first)).out)["score"] == score
    for answer in answers_in(message)[1:]:
        cli(*command, *shlex.split(answer))


HARMLESS = {
    "Phone": ("555-0100", "+49 30 1234567", "0171 2345678"),
    "Postleitzahl": ("01067", "0900", "10115"),
    "Billing State": ("MO", "SA", "DE"),
    "Employees": ("10-50", "1-10", "51-200"),
    "Annual turnover": ("1200000", "80000", "5000"),
    "Min order": ("10", "20", "5"),
    "Payment terms (days)": ("30", "14", "60"),
    "Stage": ("Closed Won", "Prospecting", "Negotiation"),
    "Status": ("Lead", "Customer", "Customer"),
    "Active": ("yes", "yes", "yes"),
    "VIP": ("yes", "no", "no"),
    "Parking available": ("yes", "no", "no"),
    "Prioridad": ("baja", "alta", "baja"),
    "Lead Status": ("Working", "Open - Not Contacted", "Working"),
    "Last activity": ("2027-02-28 14:00", "2027-03-01 08:00", ""),
    "Newsletter": ("true", "false", "true"),
    "Signature required": ("yes", "no", "no"),
    "Account owner": ("Ann Smith", "Ben Jones", "Ann Smith"),
    "Group": ("A", "A", "B"),
    "Created": ("2027-03-01 08:12", "2027-02-27 17:40", "2027-02-28 09:00"),
    "Letzter Kontakt": ("27.02.2027", "20.02.2027", "25.02.2027"),
    "Contract ends": ("2028-01-31", "2027-03-15", "2029-06-30"),
    "Notes": ("Closed Monday", "9:00-12:00 is best", ""),
    "Founded": ("1932", "2004", "1999"),
    "Floor": ("1", "2", "3"),
    "Height": ("5 m", "12 m", "3 m"),
    "Time zone": ("+01:00", "+01:00", "+02:00"),
    "opening_hours:kitchen": ("12:00-14:00", "Mo-Fr 18:00-22:00", ""),
    "Website": ("https://a.example", "b.example", ""),
    "Version": ("1.30", "2.00", "9.15"),
}


@pytest.mark.parametrize("heading", HARMLESS)
def test_a_harmless_column_gets_no_question(write, heading):
    problem = read(
        write("s.csv", beside(heading, *HARMLESS[heading])), speed=30, date="2027-03-01", depart="9:00", budget="3h"
    )
    assert solve(problem).score == 11


def test_a_fleets_plates_phones_and_years_get_no_question(write):
    vans = write("f.csv", "id,Plate,Phone,Year,Model,Colour\nAnn,B-AB 123,555 0100,2019,Sprinter 316,white")
    assert solve(read(write("s.csv", PLAIN), fleet=vans, budget=99)).score == 11


def test_all_questions_come_in_one_error_and_as_data(write):
    with pytest.raises(InputError, match="questions must be settled") as caught:
        read(
            write(
                "s.csv",
                beside(
                    "Called",
                    "7:15",
                    table=beside("Status", "open", "cancelled", table=beside("Opening hours", "Mo-Su 9-17; Tu off")),
                ),
            ),
            speed=30,
            ignore="x2",
        )
    questions, keywords = caught.value.questions, {}
    assert [each.column for each in questions] == ["Opening hours", None, None, "Status", "Called"]
    assert "--" not in str(caught.value)
    assert questions[-1].answers[-1] == {"ignore": ["x2", "Called"]}
    for each in questions:
        keywords |= each.answers[0]
    assert "Bo" in solve(read("s.csv", speed=30, **keywords)).unvisited


def test_a_job_gets_its_answers_as_keys(cli, write):
    write("s.csv", beside("Called", "7:15"))
    job = "file: s.csv\nspeed: 30\ndepart: 0900\nbudget: 2h\n"
    keys = re.findall(r"^    (\w+: .*?)  # ", cli("solve", write("j.yaml", job), status=2).err, re.MULTILINE)
    assert keys[-1].strip() == 'ignore: ["Called"]'
    for key in keys:
        assert json.loads(cli("solve", write("j.yaml", job + key), "--json").out)["departures"] == [540]


def test_a_skipped_row_is_left_out_with_its_reason_and_may_have_any_cells(write):
    stops = beside("Status", "Gone", table=beside("service_time", "who knows", "5", table=beside("required", "yes")))
    result = solve(read(write("s.csv", stops), budget=99, skip="status=gone"))
    assert result.left_out == {"Ada": "it is skipped, as 'Status' is 'Gone'"}
    with pytest.raises(InputError, match="no heading"):
        read("s.csv", budget=99, skip="State=gone", ignore=["service_time"])


def test_the_first_row_is_skipped_unless_it_is_the_start(write):
    stops = write(
        "s.csv", beside("Status", "new", "gone", start="gone", table=PLAIN.replace("Home,0,0,0", "Mill,0,0,9"))
    )
    assert solve(read(stops, budget=99, skip="Status=gone", start="Mill")).unvisited == ["Bo"]
    assert solve(read(stops, budget=99, skip="Status=gone", fleet=[{"id": 1, "start": "Cy"}])).unvisited == [
        "Mill",
        "Bo",
    ]


def test_a_closed_start_may_keep_its_routes_at_home(write):
    stops = write("s.csv", beside("hours", start="Tu-Fr 8:00-18:00"))
    result = solve(read(stops, speed=30, date="2027-03-01", days=2, depart="9:00", budget="3h", assume="closed-start"))
    assert (result.routes[0], result.score) == ([], 11)


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.split("\n"):
            sheet.append(line.split(","))
    return book


def test_of_a_workbook_with_all_three_tables_only_a_second_of_one_kind_gets_a_question():
    sheets = {"Stops": PLAIN, "Vans": "id,budget,max_stops\nvan,99,1", "Trips": SQUARE.format(5, 5)}
    workbook(**sheets).save("w.xlsx")
    assert solve(read("w.xlsx", fleet="w.xlsx", matrix="w.xlsx")).score == 5
    workbook(**sheets, Later=PLAIN.replace(",5", ",50")).save("w.xlsx")
    with pytest.raises(InputError) as caught:
        read("w.xlsx", fleet="w.xlsx", matrix="w.xlsx")
    answers = caught.value.questions[0].answers
    assert [solve(read("w.xlsx", fleet="w.xlsx", matrix="w.xlsx", **each)).score for each in answers] == [5, 50]


def test_hidden_rows_get_a_question_and_merged_days_are_read():
    book = workbook(Stops="name,x,y,score,Mon,Tue,Wed\nHome,0,0,0\nAda,1,0,5,9-17,,closed\nBo,0,1,4")
    book.active.merge_cells("E3:F3")
    book.active.row_dimensions[4].hidden = True
    book.save("w.xlsx")
    day = {"speed": 30, "date": "2027-03-02", "depart": "9:00", "budget": "3h"}
    with pytest.raises(InputError, match="hidden or filtered out: 4") as caught:
        read("w.xlsx", **day)
    assert [solve(read("w.xlsx", **day, **each)).score for each in caught.value.questions[0].answers] == [5, 9]


@pytest.mark.parametrize(
    ("stops", "flags", "score"),
    [
        (beside("Closed on", "Monday", "2027-02-27 to 2027-03-01", "Tuesday"), DAY, 2),
        (beside("Wed", "x", "x", table=beside("Tue", "x", table=beside("Mon", "", "yes", "no"))), DAY, 4),
        (beside("Deadline", "2027-02-28", "2027-03-01"), DAY, 6),
        (PLAIN.replace(",5", ",850 pts"), DAY, 856),
        (PLAIN.replace("score", "Rank"), DAY, 7),
        (beside("Pause", "4"), f"{DAY} --column service_time=Pause --unit service_time=h", 6),
        (beside("Called", "7:15"), f"{DAY} --ignore '*'", 11),
        (beside("Called", "7:15"), f"{DAY} --show Called", 11),
        (beside("Duration", "500"), f"{DAY} --ignore duration", 11),
        (PLAIN, f"{DAY} --budget 5min --traffic 9:00-10:00=+30%", 0),
        (PLAIN, f"{DAY} --budget 5min --traffic 9:00-10:00=120%", 5),
    ],
)
def test_what_has_one_meaning_is_read(cli, write, stops, flags, score):
    assert json.loads(cli("solve", write("s.csv", stops), *shlex.split(flags), "--json").out)["score"] == score


def test_a_routers_reply_is_matched_by_its_positions(write):
    places = [{"location": [4, lat]} for lat in (52, 52.001, 52.01)]
    reply = {"durations": [[0, 60, 900], [60, 0, 900], [900, 900, 0]], "sources": places, "destinations": places}
    stops = write("s.csv", "name,lat,lon,score\nHome,52,4,0\nFar,52.01,4,9\nNear,52.001,4,1")
    assert solve(read(stops, matrix=write("r.json", json.dumps(reply)), budget="5min")).routes == [["Near"]]
    Path("r.json").write_text(json.dumps(reply).replace("52.01", "53"))
    with pytest.raises(InputError, match="111 km from"):
        read(stops, matrix="r.json", budget="5min")
