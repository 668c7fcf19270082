"""The table of options: each is declared here once, for `read`, the command line, files and the manual."""

# ruff: noqa: RUF009  (`option` returns a dataclass field)
import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Protocol

from solver.formats.fields import Form, fields_of, option
from solver.model.arrays import Id
from solver.model.fleet import Vehicle
from solver.model.traffic import Traffic

File = str | PathLike[str]


class Solved(Protocol):
    """A `Result`."""

    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class SavedPlan:
    """A result's plan, which stands in for its file."""

    content: dict[str, Any]

    def __str__(self) -> str:
        return "The earlier plan"


Table = Any  # a file, a DataFrame or a list of mappings
Amount = float | str  # a number, or text with its unit
Moments = float | str | Sequence[float | str]  # one time, or the two ends of a range
Texts = str | Sequence[str]  # for an option that may be repeated
Pairs = Texts | Mapping[str, Any]  # as in Status=closed
Ids = Id | Sequence[Id]
Plan = File | Solved | SavedPlan | Sequence[Sequence[Id]]


def several(value: Ids | None) -> list[Id]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


ASSUMPTIONS = (
    *("positions", "names", "spelling", "hours", "open-start", "closed-start", "no-time-at-start"),
    *("zeros", "both-ways", "same-order", "one-span", "no-clock-change"),
)
ROUTES, LIMITS, TRAVEL, TIMES = "routes", "limits and costs", "travel", "times and days"
AGAIN, READING = "planning again", "reading the file"


@dataclass(frozen=True)
class Options:
    """A JSON or benchmark file may hold some of them itself."""

    routes: int | None = option(Form.COUNT, ROUTES, "M", "The number of routes on each day.", "1")
    budget: Amount | None = option(
        Form.AMOUNT,
        ROUTES,
        "T",
        "The most that a route may take, such as `480`, `8h` or `12km`. It is needed unless there is a latest return.",
    )
    start: Ids | None = option(
        Form.IDS,
        ROUTES,
        "ID",
        "Where routes begin, by id or name. Of several, as in `'A;B'`, the plan chooses one.",
        "the first row",
    )
    end: Id | None = option(
        Form.TEXT, ROUTES, "ID", "Where routes end. In Chao's format, the default is the last point.", "the start"
    )
    open_end: bool | None = option(Form.SWITCH, ROUTES, "", "Routes end at their last stop.", "off")
    capacity: Amount | None = option(
        Form.AMOUNT, ROUTES, "Q", "The most load on a route, in the unit of the demands.", "no limit"
    )
    max_stops: int | None = option(Form.WHOLE, ROUTES, "K", "The most stops on a route.", "no limit")
    fleet: File | Iterable[Vehicle] | None = option(Form.FILE, ROUTES, "FILE", "A table with a row for each vehicle.")
    overnight: Ids | None = option(Form.IDS, ROUTES, "IDS", "The places at which a day may end and the next begin.")
    reload: Ids | None = option(Form.IDS, ROUTES, "IDS", "The places at which a route may unload and go on.")
    reload_time: Amount | None = option(
        Form.DURATION, ROUTES, "D", "How long a reload takes.", "each place's service time"
    )
    at_most: Texts | None = option(
        Form.TEXT,
        LIMITS,
        "WHAT=AMOUNT/PER",
        "[A limit](rules.md), such as `fee=60/plan`, `category:museum=2/day`, `distance=90` or `driving=4h`.",
        repeats=True,
    )
    at_least: Texts | None = option(
        Form.TEXT, LIMITS, "WHAT=AMOUNT/PER", "A least amount, such as `kind:lunch=1/day`.", repeats=True
    )
    travel_cost: float | None = option(
        Form.NUMBER, LIMITS, "C", "The score lost for each unit of distance.", "0", is_per_vehicle=True
    )
    route_cost: float | None = option(
        Form.NUMBER, LIMITS, "F", "The score lost for each route that has a visit.", "0", is_per_vehicle=True
    )
    time_cost: float | None = option(
        Form.NUMBER,
        LIMITS,
        "C",
        "The score lost for each unit of time that a route with a visit is out.",
        "0",
        is_per_vehicle=True,
    )
    late_by: Amount | None = option(
        Form.DURATION,
        LIMITS,
        "D",
        "[How late a visit may start](hours.md#time-with-a-price).",
        "0, or any time at a cost",
    )
    late_cost: float | None = option(
        Form.NUMBER, LIMITS, "C", "The score lost for each unit of time that it is late.", "0"
    )
    overtime: Amount | None = option(
        Form.DURATION,
        LIMITS,
        "D",
        "How far a route may pass its budget and its latest return.",
        "0, or any time at a cost",
        is_per_vehicle=True,
    )
    overtime_cost: float | None = option(
        Form.NUMBER, LIMITS, "C", "The score lost for each unit of overtime.", "0", is_per_vehicle=True
    )
    roads: File | None = option(Form.FILE, TRAVEL, "MAP", "An `.osm.pbf` or `.osm` file, or the URL of an OSRM server.")
    profile: str | None = option(
        Form.TEXT,
        TRAVEL,
        "NAME",
        "For `--roads`: `car`, `bicycle` or `foot`.",
        "`car`",
        choices=("car", "bicycle", "foot"),
    )
    speed: Amount | None = option(
        Form.AMOUNT, TRAVEL, "V", "The distance in an hour, such as `50` or `30mph`. Times are then in minutes."
    )
    matrix: File | None = option(
        Form.FILE, TRAVEL, "FILE", "A table of trips from row to column, in place of straight lines."
    )
    pass_through: bool | None = option(
        Form.SWITCH, TRAVEL, "", "A trip may go by way of other points without visiting them.", "off"
    )
    travel_factor: float | None = option(
        Form.FACTOR, TRAVEL, "F", "Multiplies every travel time.", "1", is_per_vehicle=True
    )
    parking: Amount | None = option(
        Form.DURATION, TRAVEL, "D", "Is added to every trip between two positions.", "0", is_per_vehicle=True
    )
    traffic: Texts | Sequence[Traffic] | None = option(
        Form.PERIODS,
        TRAVEL,
        "WHEN=FACTOR",
        "[In that period](roads.md#traffic), trips take this many times as long, or the times in a file.",
        repeats=True,
    )
    depart: Moments | None = option(
        Form.MOMENTS,
        TIMES,
        "TIME",
        "When routes leave: a time, or a range such as `8:00-10:00`.",
        "when the start opens, or 0",
    )
    back_by: Amount | None = option(Form.MOMENTS, TIMES, "TIME", "The latest return.", "when the end closes")
    break_: Amount | Sequence[Amount] | None = option(
        Form.DURATION, TIMES, "D", "The length of a break on each route, such as `30` or `45min`.", repeats=True
    )
    break_window: Moments | Sequence[Moments] | None = option(
        Form.MOMENTS,
        TIMES,
        "A-B",
        "When that break must start: two times, or two durations from the departure.",
        repeats=True,
    )
    date: datetime.date | str | None = option(Form.TEXT, TIMES, "YYYY-MM-DD", "The first day.")
    days: int | None = option(
        Form.COUNT, TIMES, "N", "The number of days in a row on which every route is repeated.", "1"
    )
    time_zone: str | None = option(
        Form.TEXT, TIMES, "NAME", "[The zone of all plain times](hours.md#time-zones), such as `Europe/Berlin`."
    )
    holiday: Texts | None = option(
        Form.TEXT, TIMES, "YYYY-MM-DD", "A further public holiday, for opening hours that name those.", repeats=True
    )
    initial: Plan | None = option(Form.FILE, AGAIN, "PLAN", "A plan to start from, as far as it still holds.")
    keep: Plan | None = option(Form.FILE, AGAIN, "PLAN", "A plan whose stops stay on their routes.")
    replan: File | Solved | SavedPlan | None = option(
        Form.FILE,
        AGAIN,
        "PLAN",
        "[Keeps that plan's past](dispatching.md#planning-again-from-now), and plans the rest again.",
    )
    now: Amount | None = option(Form.MOMENTS, AGAIN, "TIME", "For `--replan`, such as `11:00` or `'2027-03-03 11:00'`.")
    missed: Ids | None = option(Form.IDS, AGAIN, "ID[@DATE]", "A past visit that did not take place.", repeats=True)
    absent: Ids | None = option(Form.IDS, AGAIN, "ID", "A vehicle that makes no more visits.", repeats=True)
    stopped: Ids | None = option(
        Form.IDS, AGAIN, "ID", "An absent vehicle that stays where it is, as after a breakdown.", repeats=True
    )
    change_cost: float | None = option(
        Form.NUMBER,
        AGAIN,
        "C",
        "The score that it takes to move or drop a planned stop.",
        "the planned stops' mean score",
    )
    show: Texts | None = option(
        Form.TEXT,
        READING,
        "HEADINGS",
        "Your own columns to carry into every output, separated by commas.",
        repeats=True,
    )
    totals_by: Texts | None = option(
        Form.TEXT, READING, "HEADING", "A column by whose values every output adds up the visits.", repeats=True
    )
    title: str | None = option(Form.TEXT, READING, "TEXT", "The plan's title.", "the file's name")
    columns: Mapping[str, str] | None = option(
        Form.ROLES,
        READING,
        "ROLE=HEADING",
        "Names a role's column, or with no heading gives it none.",
        "by the headings",
        repeats=True,
    )
    fleet_columns: Mapping[str, str] | None = option(
        Form.ROLES, READING, "ROLE=HEADING", "The same for the fleet.", "by the headings", repeats=True
    )
    ignore: Texts | None = option(
        Form.TEXT,
        READING,
        "HEADING",
        "A column of the stops or the fleet that is no rule. `'*'` stands for all that have no role.",
        repeats=True,
    )
    skip: Pairs | None = option(
        Form.PAIRS, READING, "HEADING=VALUE", "Leaves out the rows with that value, in any letter case.", repeats=True
    )
    unit: Pairs | None = option(
        Form.PAIRS,
        READING,
        "WHAT=UNIT",
        "The unit of the plain numbers under a heading, in an option or in the `matrix`, such as `s`, `h`, `km` "
        "or `hhmm`.",
        repeats=True,
    )
    assume: Texts | None = option(
        Form.TEXT,
        READING,
        "WHAT",
        "[Answers a question](files.md#questions) that no other option can.",
        repeats=True,
        choices=ASSUMPTIONS,
    )
    sheet: str | None = option(Form.TEXT, READING, "NAME", "The workbook's sheet with the stops.", "by the headings")
    fleet_sheet: str | None = option(Form.TEXT, READING, "NAME", "The same for the fleet.", "by the headings")
    matrix_sheet: str | None = option(Form.TEXT, READING, "NAME", "The same for the matrix.", "by the headings")
    hidden_rows: str | None = option(
        Form.TEXT,
        READING,
        "WHAT",
        "`skip` or `use`, for a workbook's rows that are hidden or filtered out.",
        "a question",
        choices=("skip", "use"),
    )
    unreadable_hours: str | None = option(
        Form.TEXT,
        READING,
        "WHAT",
        "`skip` leaves such stops out, and `open` takes them as always open.",
        "a question",
        choices=("skip", "open"),
    )
    date_order: str | None = option(
        Form.TEXT,
        READING,
        "ORDER",
        "`dmy` or `mdy`, for dates such as 3/2/2026.",
        "by the dates",
        choices=("dmy", "mdy"),
    )
    encoding: str | None = option(
        Form.TEXT, READING, "NAME", "The encoding of a text file, such as `cp1250`.", "Unicode or Windows-1252"
    )

    def assumes(self, what: str) -> bool:
        return what in several(self.assume)


FIELDS = fields_of(Options)
PER_VEHICLE = {name: each for name, each in FIELDS.items() if each.is_per_vehicle}
VEHICLE_DURATIONS = [name for name, each in PER_VEHICLE.items() if each.form is Form.DURATION]


def reference_table() -> str:
    """As docs/reference.md has it."""
    lines = ["| Option | Default | Meaning |", "|---|---|---|"]
    for each in FIELDS.values():
        remark = " It may be repeated." if each.repeats else ""
        lines.append(f"| `{f'{each.flag} {each.shown}'.strip()}` | {each.default} | {each.help}{remark} |")
    return "\n".join(lines)
