"""A job, a frame and the flags give one problem."""

import datetime
import random

import numpy as np
import pandas as pd
import pytest

from runner.cli.jobs import read_problem
from runner.cli.parser import build_parser
from solver import InputError, read, solve
from solver.formats import FIELDS, Form

pytestmark = pytest.mark.filterwarnings("ignore")
STOPS = """
name,x,y,score,Pause,fee,latest,Status,demand
Home,0,0,0,,,,,
007,4,0,0,,,,,
Ada,1,0,5,10,3,11:00,new,2
Bo,0,2,4,20,4,,old,3
"""
VALUES = {  # as they are typed after a flag
    "routes": ["2"],
    "budget": ["8h", "480", "1:30", "90.5"],
    "start": ["007", "Home;007"],
    "end": ["007"],
    "open_end": [True],
    "capacity": ["4"],
    "max_stops": ["1"],
    "fleet": ["f.csv"],
    "overnight": ["007"],
    "reload": ["007"],
    "reload_time": ["10", "0.5h"],
    "at_most": ["fee=5/plan", "Status:new=1"],
    "at_least": ["fee=1/plan"],
    "late_by": ["15", "1h"],
    "overtime": ["30"],
    "parking": ["2", "90s"],
    **{name: ["1.5"] for name in ("travel_cost", "route_cost", "time_cost", "late_cost", "overtime_cost")},
    "travel_factor": ["1.30"],
    "speed": ["30", "20mph"],
    "matrix": ["m.csv"],
    "pass_through": [True],
    "traffic": ["9:00-10:00=1.5", "Mo-Fr 7-9=+20%"],
    "depart": ["0900", "9.30", "8:00-9:00", "480", "9am"],
    "back_by": ["17.30", "5pm", "1080"],
    "break_": ["30", "0.5h"],
    "break_window": ["12:00-13:00", "12.00-13.30"],
    "date": ["2027-03-01"],
    "days": ["2"],
    "time_zone": ["Europe/Oslo"],
    "holiday": ["2027-03-01"],
    "initial": ["p.json"],
    "keep": ["p.json"],
    "replan": ["p.json"],
    "now": ["2027-03-01 9:01"],
    "missed": ["Ada"],
    "absent": ["1"],
    "stopped": ["1"],
    "change_cost": ["2"],
    "show": ["Status"],
    "totals_by": ["Status"],
    "title": ["2027"],
    "columns": ["service_time=Pause"],
    "fleet_columns": ["capacity="],
    "ignore": ["latest", "*"],
    "skip": ["Status=old"],
    "unit": ["Pause=s", "back_by=min"],
    "assume": ["zeros"],
    "hidden_rows": ["skip"],
    "unreadable_hours": ["open"],
    "date_order": ["dmy"],
    "encoding": ["cp1250"],
    "profile": ["foot"],
    "roads": ["none.pbf"],
    "sheet": ["1"],
    "fleet_sheet": ["1"],
    "matrix_sheet": ["1"],
}
NEEDS = {
    "break_": ["break_window"],
    "break_window": ["break_"],
    "pass_through": ["matrix"],
    "overnight": ["days"],
    "fleet_columns": ["fleet"],
    "replan": ["now"],
    **{name: ["replan", "now"] for name in ("now", "missed", "absent", "stopped", "change_cost")},
}


def digest_of(reading):
    try:
        problem = reading()
    except InputError as error:
        return len(error.questions)
    return problem.digest, problem.title, problem.details


def as_python(name, text):
    form = FIELDS[name].form
    if form is Form.ROLES:
        return dict([text.split("=")])
    return (
        int(text) if form in (Form.COUNT, Form.WHOLE) else float(text) if form in (Form.NUMBER, Form.FACTOR) else text
    )


def test_all_three_agree_over_all_options(write):
    assert VALUES.keys() == FIELDS.keys()
    frame = pd.read_csv(write("s.csv", STOPS), dtype={"name": str})
    write("f.csv", "id,capacity\n1,3"), write("m.csv", "0,1,2,3\n1,0,2,3\n2,2,0,1\n3,3,1,0")
    solve(read("s.csv", speed=30, date="2027-03-01", depart="9:00", budget="3h")).write("p.json")
    problems = 0
    for seed, first in enumerate(sorted(FIELDS) * 3):
        draw = random.Random(seed)
        names = {first, draw.choice(sorted(FIELDS)), "speed", "depart", "budget", "date"}
        given = {name: draw.choice(VALUES[name]) for each in sorted(names) for name in (each, *NEEDS.get(each, ()))}
        given.pop("end" if "open_end" in given else "", None)
        flags = [FIELDS[name].flag + ("" if text is True else f"={text}") for name, text in given.items()]
        keywords = {name: as_python(name, text) for name, text in given.items()}
        texts = {
            name: value if FIELDS[name].form is Form.ROLES or value == "*" else given[name]
            for name, value in keywords.items()
        }
        write(
            "j.yaml",
            "file: s.csv\n"
            + "".join(
                f"{FIELDS[name].key}: {text!r}\n" if text == "*" else f"{FIELDS[name].key}: {text}\n"
                for name, text in texts.items()
            ),
        )
        by_flags = digest_of(lambda: read_problem(build_parser().parse_args(["solve", "s.csv", *flags])))  # noqa: B023
        assert digest_of(lambda: read("j.yaml")) == by_flags, given
        assert digest_of(lambda: read(frame, **keywords)) == by_flags, given  # noqa: B023
        problems += isinstance(by_flags, tuple)
    assert problems > 2 * len(FIELDS)


def test_flags_add_to_a_job_and_replace_what_is_about_the_same(write):
    write("s.csv", STOPS)
    job = write(
        "j.yaml",
        "file: s.csv\nspeed: 30\ndepart: 8:00\nbudget: 8h\nat_most: [fee=5/plan, demand=9]\nbreak: "
        "15\nbreak_window: 10:00-11:00",
    )
    problem = read(job, at_most=["fee=6/plan", "fee=4/day"], break_=30, break_window="12:00-13:00")
    assert sorted(each.most[0] for each in problem.limits) == [4, 6, 9]
    assert [each.length for each in problem.rules[0].breaks] == [15, 30]
    assert [each.length for each in read(job, break_=20).rules[0].breaks] == [20]


def test_a_frame_keeps_its_index_its_zone_and_its_lists():
    stops = pd.DataFrame({"name": ["Home", "Far", "Near"], "score": [0, 5, 4]})
    matrix = pd.DataFrame([[0, 100, 1], [100, 0, 100], [1, 100, 0]])
    assert solve(read(stops.loc[[0, 2, 1]], matrix=matrix, budget=10)).routes == [["Near"]]
    times = pd.to_datetime([None, "2027-10-29 11:00", "2027-11-01 11:00"]).tz_localize("Europe/Oslo")
    stops = stops.assign(x=[0, 1, 2], y=0, appointment=times, id=[1, 2, 3], after_stop=[None, None, (2, 2)])
    problem = read(
        stops,
        speed=30,
        date=np.datetime64("2027-10-29"),
        days=4,
        depart=datetime.time(9),
        budget=np.timedelta64(4, "h"),
    )
    assert [time.hour for time in solve(problem).to_frame()["start"]] == [11, 11]
    assert problem.relations.after == {2: (1,)}


def test_an_error_leaves_the_users_text_alone():
    for text in ("metro line 2", "--open-end"):
        with pytest.raises(InputError, match=text) as caught:
            read([{"x": 0, "y": 0, "score": 0}, {"x": text + " 1", "y": 0, "score": 1}], budget=9)
        assert (caught.value.row, caught.value.column) == (1, "x")
