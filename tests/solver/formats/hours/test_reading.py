"""Cells of hours, as people write them."""

import datetime
import json
import random

import pytest

from solver.formats.hours.library import Place, is_strict, strict_windows
from solver.formats.hours.reading import weekdays_in, weekly_hours
from solver.formats.hours.schedule import Assumption
from solver.model.windows import merged
from tests.support import ROOT, rows_of

MONDAY = datetime.date(2027, 3, 1)
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def open_on(cell, date, place=None):
    ranges = weekly_hours(cell).windows(date, 1, place)
    return " ".join("-".join(f"{end // 60:02.0f}:{end % 60:02.0f}" for end in pair) for pair in ranges) or "closed"


@pytest.mark.parametrize("row", rows_of(ROOT / "tests/samples/faults/hours.csv"), ids=lambda row: row["cell"])
def test_a_person_and_the_parser_agree(row):
    if row["cell"].startswith("mar"):
        assert weekly_hours(row["cell"]) is None
    else:
        assert open_on(row["cell"], MONDAY + datetime.timedelta(DAYS.index(row["day"]))) == row["open"]


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("Wed 9-1, Mon-Sat 9-6", "Mo-Tu,Th-Sa 09:00-18:00; We 09:00-13:00"),
        ("9-5 Mon-Fri, 10-2 Sat", "Mo-Fr 09:00-17:00; Sa 10:00-14:00"),
        ("9-5 Mon-Fri Sat 10-2", "Mo-Fr 09:00-17:00; Sa 10:00-14:00"),
        ("9-12, 2-5 Mon, Wed & Fri", "Mo,We,Fr 09:00-12:00,14:00-17:00"),
        ("9am-5pm, Sun 10-2", "Mo-Sa 09:00-17:00; Su 10:00-14:00"),
        ("9-5 closed Sunday", "Mo-Sa 09:00-17:00"),
        ("10:00-18:00 (closed Mondays)", "Tu-Su 10:00-18:00"),
        ("Closed Mon, Tue-Sun 10-18", "Tu-Su 10:00-18:00"),
        ("Closed Mondays; 10-18", "Tu-Su 10:00-18:00"),
        ("Daily except Monday 10-18", "Tu-Su 10:00-18:00"),
        ("Daily 10-18 except Mon & Tue", "We-Su 10:00-18:00"),
        ("9-5 daily except Wed 9-1", "Mo-Tu,Th-Su 09:00-17:00; We 09:00-13:00"),
        ("Mon 9-12, 14-17 Tue, Wed 9-12", "Mo 09:00-12:00,14:00-17:00; Tu-We 09:00-12:00"),
        ("Monday\n9 AM–5 PM\nTuesday\nClosed", "Mo 09:00-17:00"),
        ("Monday - 9-5; Tuesday - closed", "Mo 09:00-17:00"),
        ("Mon-Fri, 9-5; Sat, 10-2", "Mo-Fr 09:00-17:00; Sa 10:00-14:00"),
        ("Mon-Fri 9-5 (closed 12-1), Sat 10-2", "Mo-Fr 09:00-12:00,13:00-17:00; Sa 10:00-14:00"),
        ("Mon-Fri 9-5, closed for lunch 1-2", "Mo-Fr 09:00-13:00,14:00-17:00"),
        ("Tue-Sat lunch 12-2, dinner 6-10", "Tu-Sa 12:00-14:00,18:00-22:00"),
        ("Mon-Fri 9-5, Thu until 8pm", "Mo-We,Fr 09:00-17:00; Th 09:00-20:00"),
        ("Mon-Fri 9-5; Sat by appointment; Sun 10-2", "Mo-Fr 09:00-17:00; Su 10:00-14:00"),
        ("Mo-Fr 09:00-17:00; Sa", "Mo-Fr 09:00-17:00"),
        ("Mo-Fr 08:00-12:00; Mo-Fr 14:00-18:00", "Mo-Fr 08:00-12:00,14:00-18:00"),
        ("Mo-Fr 08:00-12:00, We 14:00-18:00", "Mo-Tu,Th-Fr 08:00-12:00; We 08:00-12:00,14:00-18:00"),
        ("Mo-Fr 10:00-18:00; 11:00-15:00", "Mo-Fr 11:00-15:00"),
        ("Su off; Mo-Su 10:00-18:00", "Mo-Sa 10:00-18:00"),
        ("Mon-Fri 9-5, Wed until 12", "Mo-Tu,Th-Fr 09:00-17:00; We 09:00-12:00"),
        ("Mo-Fr 8-18, Mi bis 11 Uhr", "Mo-Tu,Th-Fr 08:00-18:00; We 08:00-11:00"),
        ("not before 10", "10:00-24:00"),
        ("Mo-Fr 9-17 (not Wed)", "Mo-Tu,Th-Fr 09:00-17:00"),
        ("ma-la 9-17", "Mo-Sa 09:00-17:00"),
        ("L-J 9-18, S 9-15", "Mo-Th 09:00-18:00; Sa 09:00-15:00"),
        ("Sat 2-6", "Sa 14:00-18:00"),
        ("Mo-Th 11:00-23:00; Fr 11:00-2:00", "Mo-Th 11:00-23:00; Fr 11:00-02:00"),
        ("Su-Th 15-00; Fr-Sa 15-02", "Mo-Th,Su 15:00-24:00; Fr-Sa 15:00-02:00"),
        ("Fri 8pm-late", "Fr 20:00-24:00"),
        ("lun-vie de 9 a 14 y de 16 a 20; mar cerrado", "Mo,We-Fr 09:00-14:00,16:00-20:00"),
        ("mar-dim 10h-18h30", "Tu-Su 10:00-18:30"),
        ("Lu-Ve 9h-12h 14h-18h, Di 10h-12h", "Mo-Fr 09:00-12:00,14:00-18:00; Su 10:00-12:00"),
        ("Di.–So. 10–17 Uhr, Mo. Ruhetag", "Tu-Su 10:00-17:00"),
        ("ma t/m vr 9.00-17.30 uur", "Mo-Fr 09:00-17:30"),
        ("Mon-Fri 24 hours; Sat 18-24h", "Mo-Fr 00:00-24:00; Sa 18:00-24:00"),
        ("['Monday: 9:00\\u202fAM – 5:00\\u202fPM', 'Tuesday: Closed']", "Mo 09:00-17:00"),
        ('{"Monday": "9:0-17:0", "Friday": []}', "Mo 09:00-17:00"),
        ("Apr-Sep Mo-Fr 9-18, Sa 10-14", "Apr-Sep Mo-Fr 09:00-18:00; Apr-Sep Sa 10:00-14:00"),
        ("Tue-Sun 10-18, closed 25 December and holidays", "Tu-Su 10:00-18:00; Dec 25 off; PH off"),
    ],
)
def test_reads_as(cell, meaning):
    assert str(weekly_hours(cell)) == meaning


@pytest.mark.parametrize(
    "cell",
    [
        "Mon-Fri 9-5 in summer",
        "Mon-Fri 9-5 (summer only)",
        "Tue-Sun 10-18 (closed when it rains)",
        "Mon-Fri 9",
        "first Sunday 10-14",
        "9-5 Mon, Wed, Fri 10-2",
        "Mon 9-12-14",
        "M-S 9-5",
        "Dec 10-17",
        "2027",
    ],
)
def test_a_word_that_is_not_accounted_for_makes_the_cell_unreadable(cell):
    assert weekly_hours(cell) is None


def test_a_reading_that_is_not_the_strict_one_is_marked():
    assert Assumption.NOT_STRICT in weekly_hours("Tu, Fr 10:00-18:00").assumptions
    assert not weekly_hours("Tu,Fr 10:00-18:00; PH off").assumptions


def test_a_day_that_differs_by_language_is_marked():
    marked = [Assumption.LANGUAGE in weekly_hours(f"{days} 9-17").assumptions for days in ("ma", "di", "ma-vr", "Su")]
    assert marked == [True, True, False, False]


def test_holidays_seasons_and_the_sun_are_those_of_the_place():
    helsinki, epiphany, june = Place(60.17, 24.94), datetime.date(2027, 1, 6), datetime.date(2027, 6, 1)
    assert open_on("PH off; Mo-Fr 9-17", epiphany, helsinki) == "closed" != open_on("PH off; Mo-Fr 9-17", epiphany)
    assert open_on("sunrise-sunset", june, helsinki) == "04:08-22:27"
    assert open_on("10:00-sunset", datetime.date(2027, 12, 21), Place(69.6, 18.9)) in ("closed", "10:00-12:00")
    assert open_on("Mo-Fr 9-17; Jun-Aug Tu 10-12", june) == "10:00-12:00"
    assert open_on("Jun 10:00-18:00; Tu off", june) == "closed"
    assert open_on("Tu[1] 10:00-12:00", june) != "closed" == open_on("Tu[2] 10:00-12:00", june)


def test_weekdays_alone():
    assert [weekdays_in(cell) for cell in ("Thursday", "Mon;Wed", "Mo-Mi", "Mon 9-5", "closed")] == [
        {3}, {0, 2}, {0, 1, 2}, None, None,
    ]  # fmt: skip


STYLES = [  # the weekdays, and the words for a range, for closed and for and
    ("Mo Tu We Th Fr Sa Su", "-", "off", ","),
    ("Mon Tue Wed Thu Fri Sat Sun", " – ", "closed", " & "),
    ("Monday Tuesday Wednesday Thursday Friday Saturday Sunday", " to ", "Closed", " and "),
    ("Mo. Di. Mi. Do. Fr. Sa. So.", "–", "geschlossen", " und "),
    ("lunes martes miércoles jueves viernes sábado domingo", " a ", "cerrado", " y "),
    ("lundi mardi mercredi jeudi vendredi samedi dimanche", " à ", "fermé", " et "),
    ("ma di wo do vr za zo", " tot ", "gesloten", " en "),
    ("ma ti ke to pe la su", "-", "suljettu", ", "),
    ("mån tis ons tors fre lör sön", "-", "stängt", " & "),
    ("segunda terça quarta quinta sexta sábado domingo", " a ", "fechado", " e "),
]
CLOCKS = [
    lambda hour, minute: f"{hour:02}:{minute:02}",
    lambda hour, minute: f"{hour:02}.{minute:02}",
    lambda hour, minute: f"{hour}h{minute or ''}",
    lambda hour, minute: f"{hour % 12 or 12}{f':{minute}' * bool(minute)}{'ap'[hour // 12]}m",
    lambda hour, minute: f"{hour % 12 or 12}:{minute:02} {'AP'[hour // 12]}.M.",
]


def drawn(draw):
    """A week, and one spelling of it."""

    def ranges():
        ends = sorted(draw.sample(range(7 * 60, 23 * 60, 30), draw.choice([2, 2, 4])))
        ends[-1] = draw.choice([ends[-1]] * 4 + [26 * 60])
        return list(zip(ends[::2], ends[1::2], strict=True))

    names, to, closed, also = draw.choice(STYLES)
    names, clock, is_value_first = names.split(), draw.choice(CLOCKS), draw.random() < 0.25

    def value(day):
        times = (to.join(clock(*divmod(end % 1440, 60)) for end in pair) for pair in day)
        return draw.choice([", ", also]).join(times) or closed

    usual, last = ranges(), draw.randrange(3, 7)
    week, rules = [usual if day <= last else [] for day in range(7)], [(f"{names[0]}{to}{names[last]}", usual)]
    others = draw.sample(range(7), 3)
    for days in (others[:2], others[2:]):
        own = draw.choice([[], [(usual[0][0], usual[0][0] + 90)]]) if min(days) <= last else ranges()
        rules.append((draw.choice([", ", also]).join(names[day] for day in sorted(days)), own))
        week = [own if day in days else each for day, each in enumerate(week)]
    if draw.random() < 0.1:
        return week, json.dumps({name: [value(day)] for name, day in zip(names, week, strict=True)})
    draw.shuffle(rules)
    colon = draw.choice([" ", ": "])
    texts = (f"{value(day)} {days}" if is_value_first else f"{days}{colon}{value(day)}" for days, day in rules)
    return week, draw.choice(["; ", "\n", " | ", *[", "] * (not is_value_first)]).join(texts)


def test_a_drawn_schedule_is_read_back_from_any_spelling():
    draw = random.Random(1)
    for _ in range(3000):
        week, cell = drawn(draw)
        assert (hours := weekly_hours(cell)) and hours.week == tuple(map(merged, week)), cell


def test_the_real_cells_of_helsinki_differ_from_the_strict_reading_only_where_that_is_said(data):
    cells = {row["opening_hours"] for row in rows_of(data / "maps/helsinki-places.csv")} - {"", '"for request only"'}
    assert len(cells) > 250 and all(map(weekly_hours, cells))
    for cell in filter(is_strict, cells):
        hours = weekly_hours(cell)
        assert hours.assumptions or hours.windows(MONDAY, 200) == strict_windows(cell, MONDAY, 200, None), cell
