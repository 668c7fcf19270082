"""What the table of options says of each. The parser, the files' keys and the manual's reference follow from that."""

import dataclasses
from enum import Enum, auto
from typing import Any, NamedTuple

from solver.wording import flag_of


class Form(Enum):
    """What a value looks like."""

    COUNT = auto()  # from 1
    WHOLE = auto()
    NUMBER = auto()
    FACTOR = auto()  # above 0
    AMOUNT = auto()  # a number, or text with a unit
    DURATION = auto()  # likewise, and converted to the unit of travel
    MOMENTS = auto()  # a time, or a range of them
    TEXT = auto()
    PAIRS = auto()  # text such as a=b, or a mapping
    IDS = auto()  # one, a list, or text with semicolons
    FILE = auto()  # relative to the file that names it
    PERIODS = auto()  # text that may end in the name of a file, likewise
    SWITCH = auto()
    ROLES = auto()  # headings by role


class Field(NamedTuple):
    name: str  # in Python
    form: Form
    group: str
    shown: str  # what stands for its value in the help
    help: str  # in Markdown
    default: str = "none"  # in words
    repeats: bool = False
    choices: tuple[str, ...] = ()
    is_per_vehicle: bool = False  # a number or a duration that goes as it is to `Problem`, and that a fleet may vary

    @property
    def key(self) -> str:
        """In a file."""
        return self.name.rstrip("_")

    @property
    def flag(self) -> str:
        return flag_of(self.name)


def option(form: Form, group: str, shown: str, help_text: str, default: str = "none", **more: Any) -> Any:
    return dataclasses.field(
        default=None, metadata={"field": Field("", form, group, shown, help_text, default, **more)}
    )


def fields_of(table: Any) -> dict[str, Field]:
    return {each.name: each.metadata["field"]._replace(name=each.name) for each in dataclasses.fields(table)}
