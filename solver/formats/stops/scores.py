"""The stops' scores: from numbers, from words, from ranks, or 1 for each."""

import re
from collections.abc import Mapping

from solver.errors import InputError, listing
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import Cells, unit_in, words_of
from solver.formats.draft import Source
from solver.formats.questions import Answer
from solver.formats.stops.roles import PRIORITIES, RANK, without_points
from solver.formats.tables.columns import Columns
from solver.formats.tables.kinds import holds_amounts
from solver.formats.tables.stated import settled_columns
from solver.notices import warn

MOST_PRIORITY = 10  # beyond, the numbers are no ranks
_PRIORITY = re.compile("prio|urgen")


def scores_of(columns: Columns, numbers: NumberReader, source: Source, may_lack_scores: bool) -> list[float]:
    if "rank" in columns:
        return _from_ranks(columns)
    return _given(columns, numbers, source) if "score" in columns else _ones(columns, source, may_lack_scores)


def _given(columns: Columns, numbers: NumberReader, source: Source) -> list[float]:
    heading, cells, header = columns.heading("score"), columns.cells("score"), columns.table.header.place
    meaning = _priorities(cells)
    words = {text.lower(): text for _, text in cells if text.lower() in meaning}
    with columns.reading("score"):
        if words and (others := [cell for cell in cells if cell[1].lower() not in (*words, "", "0")]):
            place, text = others[0]
            advice = "Write low, medium, high or urgent, or numbers throughout."
            raise InputError.at(place, f"'{heading}' is '{text}', but others are words. {advice}")
        scores = [
            meaning.get(text.lower()) or numbers.amount(without_points(text) or "0", place, "the score")
            for place, text in cells
        ]
    if words:
        meanings = (f"{words[word]} as {meaning[word]:g}" for word in sorted(words, key=meaning.__getitem__))
        warn(f"{header}: the words of '{heading}' became scores: {listing(meanings)}.")
    elif _PRIORITY.search(heading.lower()) and "score" not in source.columns and "score" not in words_of(heading):
        if len(set(scores) - {0.0}) > 1 and all(each.is_integer() and each <= MOST_PRIORITY for each in scores):
            source.summary.ask(
                header,
                f"'{heading}' runs from {min(filter(None, scores)):g} to {max(scores):g}. Which end matters most?",
                ("1 matters most", {"columns": {"rank": str(heading)}}),
                ("a higher number is worth more", {"columns": {"score": str(heading)}}),
                column=heading,
            )
    return scores


def _priorities(cells: Cells) -> Mapping[str, float]:
    """The scores that words stand for. Of ranks such as P1 to P3, the last counts 1, and each before it 1 more."""
    matches = {text.lower(): match for _, text in cells if (match := RANK.fullmatch(text))}
    ranks = {text: int(match[1]) if match[1] else ord(text) for text, match in matches.items()}
    if not ranks or len({match[1] is None for match in matches.values()}) > 1:
        return PRIORITIES
    return {text: float(max(ranks.values()) + 1 - rank) for text, rank in ranks.items()}


def _from_ranks(columns: Columns) -> list[float]:
    """The last rank counts 1, and each before it 1 more. A row without a rank counts nothing."""
    heading, cells, numbers = columns.heading("rank"), columns.cells("rank"), columns.numbers(["rank"])
    if (meaning := _priorities(cells)) is PRIORITIES:
        with columns.reading("rank"):
            ranks = {text: numbers.amount(text, place, "the rank") for place, text in cells if text}
        if cells[0][1] == "0" and sum(text == "0" for _, text in cells) == 1:
            del ranks["0"]  # it only fills the start's cell
        meaning = {text: max(ranks.values()) + 1 - rank for text, rank in ranks.items()}
    became = (f"{text} as {score:g}" for text, score in sorted(meaning.items(), key=lambda pair: -pair[1]))
    warn(f"{columns.table.header.place}: the ranks of '{heading}' became scores: {listing(became)}.")
    return [meaning.get(text.lower(), 0.0) for _, text in cells]


def _ones(columns: Columns, source: Source, may_lack_scores: bool) -> list[float]:
    """A score of 1 for each stop, unless a column that is not used may hold the scores."""
    table = columns.table
    taken = {index for role, index in columns.positions.items() if role != "demand"} | settled_columns(
        table, source.options
    )
    answers: list[Answer] = [
        ("it is the score", {"columns": {"score": str(heading)}})
        for index, heading in enumerate(table.header.cells)
        if heading and index not in taken and holds_amounts(table, index) and not unit_in(heading, is_time=True)
    ]
    if len(table.rows) == 1:
        raise InputError.at(table.header.place, "there is no score column. Add one, and some stops.")
    if answers and not may_lack_scores and "score" not in source.columns:
        equal: Answer = ("each stop counts 1", {"columns": {"score": ""}})
        source.summary.ask(table.header.place, "there is no score column. What is a stop worth?", *answers[:6], equal)
    else:
        warn(f"{table.header.place}: there are no scores, so each stop counts 1.")
    return [1.0] * len(table.rows)
