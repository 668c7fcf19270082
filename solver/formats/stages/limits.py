"""Limits from --at-most, --at-least and a fleet's columns, and the columns that --show names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from solver.errors import InputError, Where, listing, suggestion
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.quantities import Kind, Quantity, converted, quantity, speed_in
from solver.formats.cells.units import Cells, unit_in
from solver.formats.draft import Draft
from solver.formats.options import Options, several
from solver.formats.questions import assuming
from solver.formats.tables.table import column_name
from solver.model.limits import DISTANCE, DRIVING, Limit, Per
from solver.wording import named


class Stated(NamedTuple):
    flag: str
    what: str
    amount: str
    per: str


def stated_limits(options: Options) -> Iterator[Stated]:
    scopes = [str(per) for per in Per]
    for flag, texts in ((named("at_most"), options.at_most), (named("at_least"), options.at_least)):
        for text in map(str, several(texts)):
            what, _, rest = text.rpartition("=")
            amount, slash, per = (part.strip() for part in rest.partition("/"))
            if not what.strip() or not amount:
                raise InputError(f"{flag} is '{text}', but must be WHAT=AMOUNT[/PER], as in fee=60/plan.")
            if slash and per.lower() not in scopes:
                raise InputError(f"{flag} {text}: '{per}' is nothing to count by. {suggestion(per, scopes)}")
            yield Stated(flag, what.strip(), amount, per.lower() or "route")


def shown_headings(options: Options, headings: Iterable[str] = ()) -> list[str]:
    """Those that the totals go by are shown too."""
    return headings_in([*several(options.show), *totalled_headings(options, headings)], headings)


def totalled_headings(options: Options, headings: Iterable[str]) -> list[str]:
    """There are always totals by vehicle and by date."""
    return [each for each in headings_in(several(options.totals_by), headings) if each not in ("vehicle", "date")]


def headings_in(texts: Iterable[object], headings: Iterable[str]) -> list[str]:
    """A heading that itself has a comma is still that heading."""
    known = set(headings)
    parts = (part for text in map(str, texts) for part in ([text] if text in known else text.split(",")))
    return list(dict.fromkeys(filter(None, map(str.strip, parts))))


def is_driving(draft: Draft, what: str) -> bool:
    """Whether a limit is on the time on trips. A column of that name comes first."""
    return what.lower() == DRIVING and DRIVING not in map(column_name, draft.table.header.cells if draft.table else ())


def with_limits(draft: Draft) -> Draft:
    """The fleet's own amounts become numbers here, as only now their unit is known."""
    limits = list(draft.limits)
    for flag, what, amount, per in (each for each in stated_limits(draft.options) if not is_driving(draft, each.what)):
        name, amounts, unit = _amounts(draft, what, flag)
        if flag == named("at_least") and (amounts is None or per == "load"):
            raise InputError(f"{flag} {what}: there is no least amount for the distance, or for a load.")
        size = _in_unit(draft, quantity(amount, flag, what), amounts, unit, flag, what)
        most, least = (size, None) if flag == named("at_most") else (None, size)
        limits.append(Limit(name, amounts, most, least, per))
    fleet, rows = draft.fleet, list(draft.fleet.rows if draft.fleet else ())
    for what in dict.fromkeys(what for row in rows for what in row.limits if not is_driving(draft, what)):
        name, amounts, unit = _amounts(draft, what, f"The fleet's max_{what}")
        if not any(each.name == name and each.per in ("route", "load") and each.at_least is None for each in limits):
            limits.append(Limit(name, amounts))
        for index, row in enumerate(rows):
            if what in row.limits:
                most = _in_unit(draft, row.limits[what], amounts, unit, row.place, f"max_{what}")
                rows[index] = replace(
                    row, vehicle=replace(row.vehicle, limits={**(row.vehicle.limits or {}), name: most})
                )
    return replace(draft, limits=limits, details=_details(draft), fleet=fleet and replace(fleet, rows=rows))


def _details(draft: Draft) -> dict[str, Sequence[str]]:
    headings = draft.table.header.cells if draft.table else []
    wanted = (each for each in shown_headings(draft.options, headings) if each not in draft.details)
    shown = dict(_column(draft, heading, named("show")) for heading in wanted)
    return {**draft.details, **{heading: [text for _, text in cells] for heading, cells in shown.items()}}


def totalled_columns(draft: Draft) -> list[str]:
    """As the table spells them."""
    wanted = totalled_headings(draft.options, draft.details)
    return [each if each in draft.details else _column(draft, each, named("totals_by"))[0] for each in wanted]


def _in_unit(
    draft: Draft, given: Quantity, amounts: list[float] | None, unit: str | None, place: Where, what: str
) -> float:
    """A limit's amount, in the unit of what it limits. That is the distance if there are no `amounts`."""
    if amounts is None:
        given.as_kind(Kind.DISTANCE, place, what)
        if unit is None and isinstance(draft.options.speed, str):
            unit = speed_in(draft.options.speed, place).unit
    if given.unit and not unit:
        source = "travel" if amounts is None else "its column"
        draft.source.summary.state(
            f"{place}: {what} is in {given.unit}. As {source} has no unit, that is taken as {given.unit} too."
        )
    return converted(given, unit, place, what)


def _column(draft: Draft, wanted: str, flag: str) -> tuple[str, Cells]:
    """Its heading, and its cells, with empty ones for the points that the table lacks."""
    if draft.table is None:
        raise InputError(f"{draft.source.path}: {flag} names the column '{wanted}', but this format has none.")
    headings = draft.table.header.cells
    found = [index for index, each in enumerate(headings) if each == wanted] or [
        index
        for index, each in enumerate(headings)
        if column_name(wanted) in (column_name(each), column_name(each).rpartition("_")[0] * bool(unit_in(each)))
        and column_name(wanted)
    ]
    if len(found) != 1:
        raise InputError.at(
            draft.table.header.place,
            f"{flag} names '{wanted}', which heads {len(found)} columns. "
            f"{suggestion(wanted, [*filter(None, headings), *([DISTANCE] if (flag != named('show')) else [])])}",
        )
    cells = [(row.place, row.cells[found[0]]) for row in draft.table.rows]
    return headings[found[0]], cells + [("", "")] * (len(draft.ids) - len(cells))


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _letters(text: str) -> str:
    return re.sub(r"\W", "", unicodedata.normalize("NFKD", text.casefold()))


def _counts(draft: Draft, heading: str, cells: Cells, value: str, flag: str) -> tuple[str, list[float]]:
    """The limit's name, and 1 for each point that has this value."""
    values = [{_folded(part): part.strip() for part in text.split(";") if part.strip()} for _, text in cells]
    known, key = {key: text for each in values for key, text in each.items()}, _folded(value)
    if key not in known:
        raise InputError(f"{flag}: no stop has '{value}' in '{heading}'. {suggestion(value, known.values())}")
    spellings = {_letters(key), _letters(key) + "s", _letters(key).removesuffix("s")}
    others = (text for other, text in known.items() if other != key)
    if near := [f"'{text}'" for text in others if spellings.intersection(map(_letters, re.split("[,/|+&]", text)))]:
        if not draft.options.assumes("spelling"):
            draft.source.summary.ask(
                draft.source.path,
                f"{flag} counts '{known[key]}' in '{heading}', but not {listing(near)}. "
                "If those should count, spell them alike, with ; between several values.",
                assuming("spelling", "they are other values"),
                column=heading,
            )
    return f"{heading}:{known[key]}", [float(key in each) for each in values]


def _amounts(draft: Draft, what: str, flag: str) -> tuple[str, list[float] | None, str | None]:
    """The limit's name, each point's amount or None for the distance, and their unit."""
    headings = draft.table.header.cells if draft.table else []
    if what.lower() == DISTANCE:
        return DISTANCE, None, draft.distance_unit
    if ":" in what and what not in headings:
        wanted, _, value = (part.strip() for part in what.partition(":"))
        return *_counts(draft, *_column(draft, wanted, flag), value, flag), None
    heading, cells = _column(draft, what, flag)
    assert draft.table is not None
    numbers, unit, amounts = draft.table.numbers([headings.index(heading)]), unit_in(heading), []
    for place, text in cells:
        if text and not is_amount(text) and not re.match(r"[\d.]", text):
            raise InputError.at(
                place,
                f"'{heading}' is '{text}', but {flag} adds it up, so it must be a number. "
                f"To count the stops with that value, write {heading}:{text}.",
            )
        if is_amount(text) or not text:
            amounts.append(numbers.amount(text or "0", place, f"'{heading}'"))
        else:
            given = quantity(text, place, f"'{heading}'")
            amounts.append(converted(given, unit := unit or given.unit, place, f"'{heading}'"))
    return heading, amounts, unit
