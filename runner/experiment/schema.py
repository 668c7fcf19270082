"""The shape of an experiment file."""

from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model

from solver.errors import suggestion
from solver.formats import FIELDS, Document, Form, Location
from solver.formats import Field as OptionField


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=1)]
Word = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
Lines = Annotated[list[str], BeforeValidator(_as_list)]


class Block(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class InstanceKeys(Block):
    file: str
    name: str | None = None
    set: Word | None = None
    first: Count | None = None


_TYPES: dict[Form, Any] = {
    Form.COUNT: Count,
    Form.WHOLE: int,
    Form.NUMBER: float,
    Form.FACTOR: Positive,
    Form.AMOUNT: Annotated[float, Field(ge=0, allow_inf_nan=False)] | str,
    Form.DURATION: float | str,
    Form.MOMENTS: float | str | list[float | str],
    Form.TEXT: str,
    Form.PAIRS: str,
    Form.IDS: Word | list[Word],
    Form.FILE: str,
    Form.PERIODS: str,
    Form.SWITCH: Annotated[bool, Field(strict=False)],
    Form.ROLES: dict[str, Word],
}


def _type_of(option: OptionField) -> Any:
    one = _TYPES[option.form]
    return one | GenericAlias(list, one) | None if option.repeats and option.form is not Form.ROLES else one | None


_OPTIONS: dict[str, Any] = {name: (_type_of(each), None) for name, each in FIELDS.items()}
FileInstance = create_model("FileInstance", __base__=InstanceKeys, **_OPTIONS)


class SlurmSettings(Block):
    partition: Word | None = None
    account: Word | None = None
    time: Word | None = None
    memory: Word | None = None
    cpus: Count = 1
    tasks: Count | None = None
    throttle: Count | None = None
    setup: Lines = []
    options: Lines = []


class TuneSettings(Block):
    runs: Count
    test_instances: Annotated[list[Any], BeforeValidator(_as_list), Field(min_length=1)]
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 1
    start: dict[str, Any] = {}


class Build(Block):
    git: str | None = None
    revision: str | None = None
    command: str = ""
    folder: str | None = None  # in place of `git`, as an archive has it: the finished build


class Range(Block):
    low: int | Annotated[float, Field(allow_inf_nan=False)]
    high: int | Annotated[float, Field(allow_inf_nan=False)]
    log: bool = False


class ExperimentFile(Block):
    name: str | None = None
    instances: Annotated[list[Any], BeforeValidator(_as_list), Field(min_length=1)]
    seeds: Any = 1
    algorithms: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]
    timeout: Positive | None = None
    memory_limit: Positive | None = None
    best_known: str | None = None
    compare: str | None = None
    baseline: str | None = None
    folder: str | None = None
    working_folder: str | None = None
    problem: str | None = None
    objective: Literal["maximize", "minimize"] = "maximize"
    files: Lines = []
    paper_tables: Annotated[bool, Field(strict=False)] = False
    group_by: Lines = []
    targets: Annotated[list[Annotated[float, Field(allow_inf_nan=False)]], BeforeValidator(_as_list)] = []
    slurm: Any = None
    tune: Any = None


def working_folder(document: Document) -> Path:
    """Where the relative paths start that the user's Python code opens."""
    given = document.content.get("working_folder")
    return (document.path.parent / Path(given).expanduser() if given else Path()).resolve()


BlockType = TypeVar("BlockType", bound=Block)


def validated(block: type[BlockType], content: Any, document: Document, location: Location = ()) -> BlockType:
    if not isinstance(content, dict):
        raise document.error(location, f"expected keys and values. The keys are: {', '.join(block.model_fields)}.")
    for key in content:
        if key not in block.model_fields:
            raise document.error((*location, key), f"unknown key '{key}'. {suggestion(key, block.model_fields)}")
    try:
        return block.model_validate(content)
    except ValidationError as failure:
        error = failure.errors()[0]
        name = ".".join(map(str, error["loc"]))
        message = f"{name}: {error['msg'].replace('Input', 'this')}, but it is {error['input']!r:.60}."
        if error["type"] == "missing":
            message = f"the key '{name}' is missing."
        raise document.error((*location, *error["loc"]), message) from None
