"""Questions, which take the place of guesses, and the one error that holds all of a job's."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from solver.errors import InputError, Place, Question, Where
from solver.formats.options import FIELDS, Options
from solver.formats.overriding import overridden
from solver.wording import Wording, named, wording

Answer = tuple[str, dict[str, Any]]  # what it means, and its keywords


def question(where: Where, text: str, *answers: Answer, column: str | None = None) -> Question:
    row, own = (where.row, where.column) if isinstance(where, Place) else (None, None)
    heading = column or own
    return Question(
        f"{where}: {text}", [each for _, each in answers], [each for each, _ in answers], heading and str(heading), row
    )


def blocking(where: Where, text: str, *answers: Answer, column: str | None = None) -> InputError:
    """For a question that reading cannot go past. It begins again with the first answer, to find the others."""
    error = InputError.at(where, text)
    error.questions = [question(where, text, *answers, column=column)]
    return error


def assuming(what: str, meaning: str) -> Answer:
    return meaning, {"assume": [what]}


def ignoring(*headings: str) -> Answer:
    return "it is no rule" if len(headings) == 1 else "they are no rules", {"ignore": list(map(str, headings))}


def a_first_day() -> Answer:
    return "or whichever day is the first", {"date": str(datetime.date.today() + datetime.timedelta(1))}


def date_orders(dmy: object = "the day is first", mdy: object = "the month is first") -> list[Answer]:
    return [(str(dmy), {"date_order": "dmy"}), (str(mdy), {"date_order": "mdy"})]


def speeds() -> tuple[Answer, Answer]:
    return ("by car in a town, or any other speed", {"speed": "30km/h"}), ("on foot", {"speed": "5km/h"})


def error_with(questions: Sequence[Question], given: Options, fault: InputError | None = None) -> InputError:
    """Its answers include what was `given` for the same options, except as flags, which add up."""
    whole = [each._replace(answers=[_with_given(one, given) for one in each.answers]) for each in questions]
    parts = [_worded(each) for each in (questions if wording() is Wording.FLAGS else whole)]
    if len(parts) > 1:
        parts = [
            f"{len(parts)} questions must be settled first. Add one answer to each.",
            *(f"{n}. {part}" for n, part in enumerate(parts, 1)),
        ]
    error = InputError("\n\n".join([*parts, *([f"Besides: {fault}"] if fault else [])]))
    error.questions, error.row, error.column = whole, whole[0].row, whole[0].column
    return error


def _with_given(answer: Mapping[str, Any], given: Options) -> dict[str, Any]:
    merged = overridden(given, Options(**answer))
    return {name: getattr(merged, name) if FIELDS[name].repeats else value for name, value in answer.items()}


def _worded(asked: Question) -> str:
    between = {Wording.FLAGS: " ", Wording.KEYWORDS: ", ", Wording.KEYS: "\n    "}[wording()]
    texts = [between.join(named(name, value) for name, value in answer.items()) for answer in asked.answers]
    width = min(max(map(len, texts), default=0), 50)
    return "\n    ".join(
        [asked.text, *(f"{text:{width}}  # {meaning}" for text, meaning in zip(texts, asked.meanings, strict=True))]
    )
