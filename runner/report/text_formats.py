"""Tables as plain text and Markdown. Users' names stay text in both."""

import re
import textwrap

from runner.report.table import Cell, Table
from solver.text import printable


def as_plain_text(table: Table) -> str:
    grid = [
        list(map(printable, table.full_headings)),
        *([printable(cell.flagged) for cell in row] for row in table.rows),
    ]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    grid.insert(1, ["-" * width for width in widths])
    lines = [
        "  ".join(
            text.ljust(width) if column < table.text_columns else text.rjust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in grid
    ]
    note = re.sub(r"\s*Bold [^.]*\.", "", table.note)  # plain text has none
    return "\n".join([table.title, *lines, *textwrap.wrap(note.strip(), 110), ""])


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[<>|&~$#!])", r"\\\1", printable(text))

    def shown(cell: Cell) -> str:
        return f"**{escaped(cell.flagged)}**" if cell.is_best else escaped(cell.flagged)

    rules = [":--" if column < table.text_columns else "--:" for column in range(len(table.headings))]
    rows = [map(escaped, table.full_headings), rules, *(map(shown, row) for row in table.rows)]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([f"### {escaped(table.title)}", "", *lines, "", escaped(table.note), ""])
