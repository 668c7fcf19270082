"""Rows of text from CSV, TSV and xlsx files."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from solver.errors import InputError, Place, listing
from solver.formats.cells.numbers import NumberReader, looks_numeric
from solver.formats.files.size import MOST_CELLS, TOO_MANY, head_of, refuse_many_cells
from solver.formats.files.summary import Summary
from solver.formats.files.text import read_text
from solver.formats.hours.reading import weekdays_in
from solver.formats.options import Options
from solver.formats.questions import blocking
from solver.formats.tables.rows import Input, Row, Rows, Sheet, cleaned
from solver.formats.tables.workbook import sheets_of

DELIMITERS = ",;\t|"
ROWS_ABOVE_HEADER = 50
MOST_ROWS = 1_000_000


class Choice(NamedTuple):
    """What the user has said about which part of a file is the table."""

    encoding: str | None = None
    sheet: str | None = None
    hidden_rows: str | None = "use"
    option: str = ""  # that names the sheet


ANY = Choice()


def choice_of(options: Options, option: str) -> Choice:
    hidden_rows = "use" if option == "matrix_sheet" else options.hidden_rows
    return Choice(options.encoding, getattr(options, option), hidden_rows, option)


class NoHeaderError(InputError):
    """`rows` are the file's first, in the way of reading it that gives most cells."""

    def __init__(self, message: str, rows: list[Row], delimiter: str) -> None:
        super().__init__(message)
        self.rows, self.delimiter = rows, delimiter


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]  # each at least as wide as the header
    semicolons: bool = False

    def numbers(self, columns: Sequence[int]) -> NumberReader:
        """If these columns do not tell the decimal mark of a file with semicolons, its other columns may."""
        own = NumberReader((row.cells[column] for row in self.rows for column in columns), self.semicolons)
        if own.knows_its_mark or not self.semicolons:
            return own
        return NumberReader((cell for row in self.rows for cell in row.cells if "," in cell), self.semicolons)

    def refuse_overlong_rows(self) -> None:
        width = len(self.header.cells)
        for row in self.rows:
            if any(row.cells[width:]):
                raise InputError.at(
                    row.place,
                    f"{len(row.cells)} cells, but the header has {width}. "
                    "Put quotes around a value that holds the separator.",
                )


def column_name(heading: str) -> str:
    """'Service Time (min)' becomes 'service_time'."""
    return re.sub(r"[\W_]+", "_", re.sub(r"[(\[].*", "", heading).lower()).strip("_")


def read_table(
    path: Input,
    likeness: Callable[[list[str]], int],
    expected: str,
    choice: Choice = ANY,
    summary: Summary | None = None,
    most_rows: int = MOST_ROWS,
) -> Table:
    """The table under the first row that is most like a header. `likeness` is 0 for a row that cannot be one."""
    header, rows, delimiter = open_table(path, likeness, expected, choice, summary or Summary(), most_rows)
    width = len(header.cells)
    body = list(islice(rows, min(most_rows, MOST_CELLS // width) + 1))
    refuse_many_cells(path, len(body), width)
    if len(body) > most_rows:
        raise InputError(f"{path}: this has {TOO_MANY}")
    return Table(header, [Row(place, cells + [""] * (width - len(cells))) for place, cells in body], delimiter == ";")


def open_table(
    path: Input,
    likeness: Callable[[list[str]], int],
    expected: str,
    choice: Choice,
    summary: Summary,
    most_rows: int,
    delimiters: str = DELIMITERS,
) -> tuple[Row, Iterator[Row], str]:
    """Like `read_table`, but the rows under the header are read only as they are asked for."""
    sheets = _sheets(path, choice, most_rows, delimiters)
    tops = [list(islice(sheet.rows, ROWS_ABOVE_HEADER)) for sheet in sheets]
    scores = [(likeness(row.cells), -sheet, -index) for sheet, top in enumerate(tops) for index, row in enumerate(top)]
    score, chosen, index = map(abs, max(scores, default=(0, 0, 0)))
    if not score:
        top, sheet = max(zip(tops, sheets, strict=True), key=lambda pair: sum(len(row.cells) for row in pair[0]))
        raise NoHeaderError(f"{path}: found no {expected}.", top, sheet.delimiter)
    sheet, top = sheets[chosen], tops[chosen]
    summary.stated |= {choice.option} if sheet.name else set()
    rivals = {sheets[-each].name for own, each, at in scores if _is_alike(own, score, tops[-each][-at], top[index])}
    if choice.option and sheet.name and len(names := [each.name for each in sheets if each.name in rivals]) > 1:
        answers = (("plan with that one", {choice.option: name}) for name in names)
        raise blocking(path, f"{len(names)} sheets hold such a table. Which is meant?", *answers)
    others = (f"'{each.name}'{' (hidden)' * each.is_hidden}" for each in sheets if each is not sheet and each.name)
    summary.leave_out("sheet", list(others))
    summary.leave_out("title", [f"in {row.place.line}" for row in top[:index]])
    hidden = {number for number in sheet.hidden_rows if number > top[index].place.row}
    if hidden and choice.hidden_rows is None:
        text = f"these rows are hidden or filtered out: {listing(sorted(hidden))}."
        summary.ask(
            path, text, ("plan without them", {"hidden_rows": "skip"}), ("plan with them", {"hidden_rows": "use"})
        )
    summary.leave_out("hidden row", [str(number) for number in sorted(hidden) if choice.hidden_rows == "skip"])
    if any(number > top[index].place.row for number in sheet.merged):
        summary.state(f"{top[index].place.table}: merged cells count for each of their rows and weekdays.")

    def body() -> Iterator[Row]:
        comments, width = [], len(top[index].cells)
        for row in chain(top[index + 1 :], sheet.rows):
            if row.place.row in hidden and choice.hidden_rows == "skip":
                continue
            if sheet.merged:
                _spread_over_days(row, top[index].cells, sheet.merged.get(row.place.row, ()))
            if sheet.delimiter and len(row.cells) < 1000:
                _refuse_swallowed_rows(row, sheet.delimiter, width)
            if _is_comment(row, width):
                comments.append(f"in {row.place.line}")
            else:
                yield row
        summary.leave_out("comment", comments)

    return top[index], body(), sheet.delimiter


def _is_alike(score: int, best: int, header: Row, chosen: Row) -> bool:
    """Whether another sheet's row may as well be the header."""
    own, others = ({cell.casefold() for cell in each.cells if cell} for each in (header, chosen))
    return score > 0 and (score >= 0.7 * best or 2 * len(own & others) > len(own | others))


def _spread_over_days(row: Row, headings: list[str], merged: Sequence[range]) -> None:
    """Across other columns, a merged cell only makes room for its text."""
    for columns in (each for each in merged if each.stop <= len(headings)):
        if all(weekdays_in(headings[column]) for column in columns):
            row.cells.extend([""] * (columns.stop - len(row.cells)))
            row.cells[columns.start : columns.stop] = [row.cells[columns.start]] * len(columns)


def _refuse_swallowed_rows(row: Row, delimiter: str, width: int) -> None:
    """A cell may have several lines, but not ones that look like rows of the table."""
    for line in (line for cell in row.cells if "\n" in cell for line in cell.split("\n")[1:]):
        cells = cleaned(line.split(delimiter))
        if len(cells) >= max(width - 2, 2) and sum(map(looks_numeric, cells)) >= min(2, width - 2):
            raise InputError.at(row.place, "a quote opens here and takes in the rows after it. Close it, or remove it.")


def _is_comment(row: Row, width: int) -> bool:
    first = row.cells[0]
    if not first.startswith("#"):
        return False
    if re.match(r"#+(\s|$)", first) or len(row.cells) < min(width, 3) or not any(map(looks_numeric, row.cells)):
        return True
    return False


def _sheets(path: Input, choice: Choice, most_rows: int, delimiters: str) -> list[Sheet]:
    if isinstance(path, Rows):
        return [Sheet(iter(path.rows))]
    if head_of(path).startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if head_of(path).startswith(b"PK\x03\x04"):
        return sheets_of(path, most_rows, choice.sheet)
    text = read_text(path, choice.encoding)
    return [Sheet(_text_rows(path, text, delimiter), delimiter) for delimiter in delimiters]


def _text_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(".+\n?|\n", text))
    reader = csv.reader(
        map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )
    name, line = str(path), 1
    try:
        for cells in map(cleaned, reader):
            if any(cells):
                yield Row(Place(name, "line", line), cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if line > ROWS_ABOVE_HEADER or reader.line_num > line:  # else it may only be the wrong separator
            raise InputError.at(Place(name, "line", line), f"{error}. Is a closing quote missing?") from None
