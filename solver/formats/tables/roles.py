"""Which column plays which role, judged by its heading together with its content."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from solver.errors import InputError, listing, suggestion
from solver.formats.cells.numbers import looks_numeric
from solver.formats.cells.quantities import speed_unit_in
from solver.formats.cells.units import UNITS, words_of
from solver.formats.files.summary import Summary
from solver.formats.questions import Answer, blocking
from solver.formats.tables.rows import NO_STORED_VALUE
from solver.formats.tables.table import Table, column_name
from solver.wording import named

Test = Callable[[str], bool]
_UNIT_WORDS = frozenset({*UNITS, "usd", "eur", "gbp", "deg"})


@dataclass(frozen=True)
class Role:
    """An `exact` heading always has the role. The other patterns only suggest it, and hold if any cell `fits`.

    They are tried in their order, against the heading's words, joined by _ and without a unit or accents.
    """

    exact: tuple[str, ...]
    usual: str = ""
    possible: str = ""
    fits: Test = bool
    surely_fits: Test | None = None  # for a possible heading, where that takes more
    takes_the_first: bool = False  # of several columns, since the choice changes no plan
    translated: str = ""
    last_resort: tuple[str, Test] = ("", bool)
    number: int = 0  # which its headings carry, as in 'opens 2'
    holds_names: bool = False  # so `_id` may follow its exact heading, as a unit may follow that of a quantity
    holds_quantities: bool = True

    def rank(self, heading: str) -> int | None:
        return next(iter(self.ranks(heading)), None)

    def ranks(self, heading: str) -> list[int]:
        if self.number:
            rest, count = re.subn(rf"(?<!\d){self.number}(?!\d)", " ", heading)
            return [max(rank, 1) for rank in replace(self, number=0).ranks(rest)] if count == 1 else []
        if column_name(heading) in self.exact:
            return [0]
        if any(self._is_extended(name, heading) for name in self.exact):
            return [1]
        patterns = enumerate((self.usual, self.possible, self.translated, self.last_resort[0]), 1)
        return [
            rank
            for rank, pattern in patterns
            if pattern and any(re.fullmatch(pattern, name) for name in _names(heading))
        ]

    def _is_extended(self, name: str, heading: str) -> bool:
        words = _joined_words(heading)
        if not words.startswith(f"{name}_"):
            return False
        rest = words.removeprefix(f"{name}_").removeprefix("in_")
        if self.holds_names:
            return rest in ("id", "ids")
        return self.holds_quantities and (rest in _UNIT_WORDS or bool(name == "speed" and speed_unit_in(heading)))


@lru_cache(4096)
def _joined_words(heading: str) -> str:
    return "_".join(words_of(heading))


@lru_cache(4096)
def _names(heading: str) -> set[str]:
    plain = "".join(char for char in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(char))
    words = words_of(re.sub(r"[(\[].*", "", plain)) or [heading]
    has_unit = words[-1] in _UNIT_WORDS
    bare = words[: -2 if words[-2:-1] == ["in"] else -1] if has_unit else words
    return {"_".join(words), "".join(words), "_".join(bare)} - {""}


def ranker(roles: Mapping[str, Role]) -> Callable[[str], int | None]:
    """A function for the best rank that any of these roles gives a heading."""
    return lru_cache(4096)(
        lambda cell: min((rank for role in roles.values() for rank in role.ranks(cell)), default=None)
    )


def known_headings(best_rank: Callable[[str], int | None], cells: list[str], by_hand: Mapping[str, str]) -> int:
    """For telling a header from other rows. Exact headings weigh most, so that a title cannot win over them."""
    given, words = (
        {heading.lower() for heading in by_hand.values()},
        [each for each in cells[:200] if not looks_numeric(each)],
    )
    words = list(filter(None, words))
    ranks = [0 if cell.lower() in given else best_rank(cell) for cell in words] if len(words) >= 2 else []
    return sum(100 if rank == 0 else 1 for rank in ranks if rank is not None) * (len(ranks) - ranks.count(None) >= 2)


def assign(
    table: Table,
    roles: Mapping[str, Role],
    by_hand: Mapping[str, str],
    option: str = "columns",
    reserved: Mapping[str, Collection[int]] | None = None,
    ignored: Collection[int] = (),
) -> dict[str, int]:
    """The column of each role. An empty heading in `by_hand` leaves a role without one.

    `reserved` has, by role, columns that it may not take.
    """
    headings = table.header.cells
    columns = _named_columns(table, roles, by_hand, option)
    for rank in range(5):
        for name, role in roles.items():
            if name in columns or name in by_hand:
                continue
            found = [
                i
                for i, each in enumerate(headings)
                if i not in ignored
                and i not in (*columns.values(), *(reserved or {}).get(name, ()))
                and rank in role.ranks(each)
                and _fits(table, i, role, rank)
            ]
            if len(found) > 1 and not (role.takes_the_first and rank):
                raise _which_of(table, [headings[index] for index in found], name, option)
            columns |= {name: found[0]} if found else {}
    _refuse_missing_values(table, columns.values())
    return columns


def _which_of(table: Table, headings: list[str], role: str, option: str) -> InputError:
    text = f"both '{headings[0]}' and '{headings[1]}' give the {role}."
    if len(set(headings)) < len(headings):
        return InputError.at(table.header.place, f"{text} Keep one.")
    answers: list[Answer] = [
        (f"only '{each}' counts", {option: {role: str(each)}, "ignore": [str(one) for one in headings if one != each]})
        for each in headings
    ]
    return blocking(table.header.place, f"{text} Which counts?", *answers, column=headings[0])


def _named_columns(table: Table, roles: Mapping[str, Role], by_hand: Mapping[str, str], option: str) -> dict[str, int]:
    headings, columns = table.header.cells, {}
    for name, heading in by_hand.items():
        if name not in roles:
            raise InputError(f"{named(option)}: '{name}' is no role. {suggestion(name, roles)}")
        matches = [i for i, each in enumerate(headings) if each == heading] or [
            i for i, each in enumerate(headings) if heading.lower() in (each.lower(), column_name(each))
        ]
        if heading and len(matches) != 1:
            raise InputError.at(
                table.header.place,
                f"{named(option)} names '{heading}', which heads {len(matches)} columns. "
                f"{suggestion(heading, filter(None, headings))}",
            )
        if heading:
            columns[name] = matches[0]
    return columns


def _refuse_missing_values(table: Table, columns: Collection[int]) -> None:
    for row in table.rows:
        for index in columns:
            if row.cells[index] == NO_STORED_VALUE:
                raise InputError.at(row.place, f"'{table.header.cells[index]}' is {NO_STORED_VALUE}.")


def filled_cells(table: Table, column: int) -> list[str]:
    return [row.cells[column] for row in table.rows if row.cells[column]]


def summarise_columns(table: Table, columns: Mapping[str, int], summary: Summary, noun: str) -> list[int]:
    """Returns those that are not used."""
    headings = table.header.cells
    taken = [
        name if headings[index] == name else f"{name} from '{headings[index]}'"
        for name, index in sorted(columns.items(), key=lambda pair: pair[1])
    ]
    is_plain = all(name in (headings[index], column_name(headings[index])) for name, index in columns.items())
    summary.state(f"{table.header.place}: {len(table.rows):,} rows, with {listing(taken, 20)}.", is_plain)
    unused = [
        index
        for index, heading in enumerate(headings)
        if index not in columns.values() and (heading or filled_cells(table, index))
    ]
    summary.leave_out(
        noun, [f"'{headings[index]}'" if headings[index] else f"{index + 1} (no heading)" for index in unused]
    )
    return unused


def _fits(table: Table, column: int, role: Role, rank: int) -> bool:
    cells = filled_cells(table, column)
    if NO_STORED_VALUE in cells:
        return True
    if rank == 0:  # 'Service' may hold the kind of service
        return column_name(table.header.cells[column]) != "service" or not cells or any(map(role.fits, cells))
    if rank == 4:
        return any(map(role.last_resort[1], cells))
    return any(role.fits(cell) and (rank != 2 or not role.surely_fits or role.surely_fits(cell)) for cell in cells)
