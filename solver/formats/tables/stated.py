"""What the user has stated about a table's columns: their units, the rows to skip, and those that are no rules."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from solver.errors import InputError, Where, suggestion
from solver.formats.cells.numbers import NumberReader, is_amount
from solver.formats.cells.units import UNITS, Heading
from solver.formats.fields import Form
from solver.formats.files.summary import Summary
from solver.formats.options import FIELDS, Options, several
from solver.formats.tables.rows import Row
from solver.formats.tables.table import Table, column_name
from solver.wording import named

_UNITS = UNITS | {"hhmm": "hhmm", "ms": "ms", "milliseconds": "ms"}
_WITH_UNITS = {
    "matrix",
    *(
        each.key
        for each in FIELDS.values()
        if each.form in (Form.AMOUNT, Form.DURATION, Form.MOMENTS) and each.key != "now"
    ),
}


def _pairs(options: Options, name: str) -> Iterator[tuple[str, str]]:
    for text in map(str, several(getattr(options, name))):
        what, equals, value = text.rpartition("=")
        if not (equals and what.strip()):
            raise InputError(f"{named(name)} is '{text}', but must be {FIELDS[name].shown}.")
        yield what.strip(), value.strip()


def stated_units(options: Options) -> dict[str, str]:
    found = dict(_pairs(options, "unit"))
    for what, unit in found.items():
        if unit.lower() not in _UNITS:
            raise InputError(
                f"The unit of {what} is '{unit}'. "
                f"{suggestion(unit, ['s', 'ms', 'min', 'h', 'hhmm', 'm', 'km', 'mi', 'kg', 't'])}"
            )
    return {
        what.replace("-", "_") if what.replace("-", "_") in _WITH_UNITS else what: _UNITS[unit.lower()]
        for what, unit in found.items()
    }


def columns_named(table: Table, wanted: str) -> list[int]:
    headings = table.header.cells
    exact = [index for index, each in enumerate(headings) if each == wanted]
    return exact or [
        index for index, each in enumerate(headings) if wanted.lower() in (each.lower(), column_name(each)) and each
    ]


def ignored_columns(table: Table, options: Options) -> set[int]:
    return {index for heading in several(options.ignore) for index in columns_named(table, str(heading))}


def in_known_unit(text: str, unit: str, where: Where) -> tuple[str, str]:
    """The text and its unit, with hhmm as a clock time and milliseconds as seconds."""
    if unit == "hhmm" and text.isdigit():
        if int(text) % 100 >= 60:
            raise InputError.at(where, f"{text} is no time of the form hhmm.")
        text = f"{int(text) // 100:02}:{int(text) % 100:02}"
    elif unit == "ms" and is_amount(text):
        text = repr(NumberReader().number(text, where, "the time") / 1000)
    return text, {"hhmm": "minutes", "ms": "seconds"}.get(unit, unit)


def with_stated_units(table: Table, options: Options, summary: Summary, roles: Mapping[str, int]) -> Table:
    """A column may be named by its heading, or by one of these roles."""
    headings, rows = list(table.header.cells), table.rows
    for what, unit in stated_units(options).items():
        for index in columns_named(table, what) or [roles[role] for role in [what] if role in roles]:
            summary.stated.add(what)
            if isinstance(headings[index], Heading):
                continue
            headings[index], rows = (
                Heading(headings[index], in_known_unit("", unit, "")[1]),
                [Row(place, list(cells)) for place, cells in rows],
            )
            for place, cells in rows:
                cells[index] = in_known_unit(cells[index], unit, place.under(headings[index]))[0]
    return replace(table, header=Row(table.header.place, headings), rows=rows)


def skipped_rows(table: Table, options: Options, summary: Summary) -> dict[int, str]:
    """By row, with the reason."""
    found: dict[int, str] = {}
    for heading, value in _pairs(options, "skip"):
        for index in columns_named(table, heading):
            summary.stated.add(heading)
            own = (row for row, (_, cells) in enumerate(table.rows) if cells[index].casefold() == value.casefold())
            found |= {
                row: f"it is skipped, as '{table.header.cells[index]}' is "
                f"{repr(table.rows[row].cells[index]) if value else 'empty'}"
                for row in own
            }
    return found


def settled_columns(table: Table, options: Options) -> set[int]:
    """Those that are ignored, or by which rows are skipped."""
    if "*" in several(options.ignore):
        return set(range(len(table.header.cells)))
    return ignored_columns(table, options) | {
        index for heading, _ in _pairs(options, "skip") for index in columns_named(table, heading)
    }


def refuse_unmatched(options: Options, summary: Summary) -> None:
    for name, known in (("skip", summary.stated), ("unit", summary.stated | _WITH_UNITS)):
        for what, _ in _pairs(options, name):
            if what not in known and what.replace("-", "_") not in known:
                raise InputError(f"{named(name)} names '{what}', which is no heading of the stops or the fleet.")
