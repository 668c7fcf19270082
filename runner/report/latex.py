"""Tables and figures for a paper of one column or two. Users' names stay text.

Type is never made small to fit. A wide table is cut into blocks of columns, and a long one into several floats.
"""

import re
import textwrap
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from runner.report.table import Cell, Table
from solver.text import printable

# In characters of footnote size, of which each gap between columns takes one and a half.
# The widths are those of LaTeX's article, with one column in type of 7 points, and with two in type of 8.
PAGE_WIDTH, COLUMN_WIDTH, GAP = 96, 56, 1.5
WIDEST_TEXT, NARROWEST_HEADING = 26, 5
LINES_A_FLOAT, FLOATS_AT_ONCE = 46, 12  # LaTeX stops if too many wait for a page
_LATEX = {character: f"\\{character}" for character in "#%&_"} | {
    "$": r"\texttt{\char36}",
    "{": r"$\{$",
    "}": r"$\}$",
    "\\": r"$\backslash$",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "[": "{[}",  # after a row's end, [ and * would be read as its options
    "*": "{*}",
    "–": "--",
    "▲": r"$\uparrow$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


class _Group(NamedTuple):
    """Columns that stay together."""

    name: str
    columns: range


def latex_text(text: str) -> str:
    return "".join(map(_latex_character, printable(text).replace("--", "-\0-"))).replace("\0", "{}")


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    # XeLaTeX and LuaLaTeX take any character. pdfLaTeX would stop, so it gets the code point.
    return rf"{{\ifdefined\Umathchar {character}\else U+{ord(character):04X}\fi}}"


def _latex_label(experiment: str, table: Table) -> str:
    """A checksum tells apart the names that differ only in characters which a label cannot hold."""
    plain = re.sub(r"[^A-Za-z0-9.-]+", "-", experiment)
    checksum = f"-{zlib.crc32(experiment.encode(errors='replace')):08x}" * (plain != experiment)
    return f"tab:{plain}{checksum}:{table.name}"


def as_latex(table: Table, experiment: str) -> str:
    """Needs booktabs and graphicx."""
    widths = [_width_of(table, column) for column in range(len(table.headings))]
    blocks = _blocks_of(table, widths)
    is_narrow = len(blocks) == 1 and sum(widths) + GAP * len(widths) <= COLUMN_WIDTH
    caption = f"{table.title}. {table.note}".strip()
    room = LINES_A_FLOAT - min(len(caption) // (40 if is_narrow else 60), LINES_A_FLOAT // 2)
    floats, used = [list[str]()], 0
    for block in blocks:
        for rows, lines in _parts_of(table, block, widths, room):
            if used and used + lines > room:
                floats, used = [*floats, []], 0
            floats[-1] += _tabular(table, block, widths, rows)
            used += lines
    kind, text = "table" if is_narrow else "table*", []
    for number, body in enumerate(floats):
        first = rf"\caption{{{latex_text(caption)}}}\label{{{_latex_label(experiment, table)}}}"
        further = rf"\addtocounter{{table}}{{-1}}\caption[]{{{latex_text(table.title)}, continued}}"
        text += [rf"\begin{{{kind}}}[!tp]", further if number else first]
        text += [r"\smallskip\centering\footnotesize\setlength{\tabcolsep}{3pt}", *body, rf"\end{{{kind}}}"]
        text += [r"\clearpage"] * (number % FLOATS_AT_ONCE == FLOATS_AT_ONCE - 1)
    return "\n".join([*text, ""])


def _width_of(table: Table, column: int) -> int:
    widest = max((len(row[column].flagged) for row in table.rows), default=0)
    longest_word = max(map(len, table.headings[column].split()), default=0)
    widest_text = WIDEST_TEXT if len(table.headings) > 5 else 2 * WIDEST_TEXT - 10 * (table.text_columns > 2)
    return min(max(widest, longest_word, min(len(table.headings[column]), NARROWEST_HEADING)), widest_text)


def _blocks_of(table: Table, widths: list[int]) -> list[list[_Group]]:
    """Each block begins with the columns that name a row."""
    naming = table.groups[0][1] if table.groups else table.text_columns
    spans = table.groups[1:] or [("", 1)] * (len(widths) - naming)
    ends = accumulate((span for _, span in spans), initial=naming)
    blocks = [[_Group("", range(naming))]]
    for (name, span), start in zip(spans, ends, strict=False):
        group = _Group(name, range(start, start + span))
        width = sum(widths[column] + GAP for each in (*blocks[-1], group) for column in each.columns)
        if width > PAGE_WIDTH and len(blocks[-1]) > 1:
            blocks.append(blocks[0][:1])
        blocks[-1].append(group)
    return blocks


def _parts_of(
    table: Table, block: list[_Group], widths: list[int], room: int
) -> Iterator[tuple[list[Sequence[Cell]], int]]:
    """The rows in parts that fit on a page, each with its number of lines."""
    columns = [column for group in block for column in group.columns]
    head = 3 + max(len(_wrapped(table.headings[column], widths[column])) for column in columns) + 2 * bool(table.groups)
    rows, lines = list[Sequence[Cell]](), head
    for row in table.rows:
        height = max(len(_wrapped(row[column].flagged, widths[column])) for column in columns)
        if rows and lines + height > room:
            yield rows, lines
            rows, lines = [], head
        rows, lines = [*rows, row], lines + height
    yield rows, lines


def _tabular(table: Table, block: list[_Group], widths: list[int], rows: list[Sequence[Cell]]) -> list[str]:
    columns = [column for group in block for column in group.columns]
    sides = ["l" if column < table.text_columns else "r" for column in columns]

    def line(cells: Sequence[Cell], aligned: str) -> str:
        shown = (
            _shown(cells[column], widths[column], side, aligned) for column, side in zip(columns, sides, strict=True)
        )
        return " & ".join(shown) + r" \\"

    head = [r"\toprule", line(list(map(Cell, table.headings)), "b"), r"\midrule"]
    if table.groups:
        spans, rules, start = [], "", 1
        for name, own in block:
            shown = _shown(Cell(name), sum(widths[column] for column in own), "c", "b")
            spans.append(rf"\multicolumn{{{len(own)}}}{{c}}{{{shown}}}")
            rules += rf"\cmidrule(lr){{{start}-{start + len(own) - 1}}}" * bool(name)
            start += len(own)
        head.insert(1, " & ".join(spans) + rf" \\ {rules}")
    # Widths are estimates, and a journal's page may be narrower, so the last few points may have to be squeezed.
    squeeze = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    body = [line(row, "t") for row in rows]
    return [
        squeeze,
        rf"\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}",
        *head,
        *body,
        r"\bottomrule",
        r"\end{tabular}}\par\medskip",
    ]


def _shown(cell: Cell, width: int, side: str, aligned: str) -> str:
    lines = list(map(latex_text, _wrapped(cell.flagged, width)))
    lines = lines if cell.value is None else [re.sub(r"(^| )-(?=\d)", r"\1$-$", each) for each in lines]
    text = r"\\".join(rf"\textbf{{{each}}}" if cell.is_best else each for each in lines)
    return text if len(lines) == 1 else rf"\begin{{tabular}}[{aligned}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _wrapped(text: str, width: int) -> list[str]:
    """Labels break after their commas too."""
    if len(text) <= width:
        return [text]
    lines = textwrap.wrap(re.sub(r",(?=\S)", ",\0 ", printable(text)), width + 1, break_on_hyphens=False)
    return [each.replace("\0 ", "").replace("\0", "") for each in lines] or [""]


def latex_figures(captions: dict[str, str]) -> str:
    """A document of the figures beside it. `captions` are by their names."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=15mm]{geometry}",
        r"\usepackage{graphicx}",
        r"\begin{document}",
    ]
    for name, caption in captions.items():
        picture = rf"\includegraphics{{{name}.pdf}}"
        lines += [
            r"\begin{figure}[h]\centering",
            picture,
            rf"\caption{{{latex_text(caption)}}}",
            r"\end{figure}\clearpage",
        ]
    return "\n".join([*lines, r"\end{document}", ""])


def latex_document(tables: list[Table], experiment: str) -> str:
    lines = [r"\documentclass{article}", r"\usepackage[margin=15mm]{geometry}"]
    lines += [r"\usepackage{booktabs,graphicx}", r"\begin{document}"]
    return "\n".join(
        [
            *lines,
            *(as_latex(table, experiment) + r"\clearpage" for table in tables),
            r"\end{document}",
            "",
        ]
    )
