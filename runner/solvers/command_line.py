"""The `command` of an entry: its words, its placeholders, and the files that it names."""

import os
import re
import shlex
import shutil
from collections.abc import Mapping, Set
from contextlib import suppress
from pathlib import Path
from typing import Any

from runner.solvers.fingerprints import fingerprinted
from runner.solvers.own_code import sources_of
from runner.solvers.system import is_installed_program
from runner.solvers.tracking import digest_of, files_under, is_file, is_program, is_system_program, left_out_by, tracked
from runner.storage.run_plan import SolverCode, value_text
from solver.errors import ParameterError, suggestion

NAME = "command"
FORMATS = {"json": ".json", "chao": ".txt"}
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{(\w+)\}")
_FILLED_BY_US = ("instance", "solution", "seed")
_NEED_NO_PLACE = ("command", "instance_format", "time_limit", "threads")
_SHELL_WORDS = {"|", "||", "&&", "<", ">", ">>", "2>", "2>&1"}


def words_of(command: object) -> list[str]:
    if not isinstance(command, str) or not command.strip():
        raise ParameterError("command", "is needed, as one line of text such as ./mine {instance} {solution}.")
    try:
        # Where paths have backslashes, they escape nothing.
        return shlex.split(command.replace(os.sep, os.sep * 2) if os.sep == "\\" else command)
    except ValueError as error:
        raise ParameterError("command", f"cannot be split into words: {error}.") from None


def placeholders(command: str) -> set[str]:
    return {name for _, name in _PLACEHOLDER.findall(command) if name}


def filled(word: str, values: Mapping[str, object]) -> str:
    """One pass, so that no value is ever read as a placeholder. {{name}} stands for the text {name}."""

    def text_for(match: re.Match[str]) -> str:
        return f"{{{match[1]}}}" if match[1] else value_text(values.get(match[2], match[0]))

    return _PLACEHOLDER.sub(text_for, word)


def without(command: str, names: Set[str]) -> str:
    """Leaves out the option that such a placeholder belongs to. One that stands alone becomes an empty word."""
    words: list[str] = []
    for word in words_of(command):
        if not placeholders(word) & names:
            words.append(word)
        elif placeholders(word) - names:
            words.append(_PLACEHOLDER.sub(lambda match: "" if match[2] in names else match[0], word))
        elif _PLACEHOLDER.fullmatch(word) and words and re.fullmatch(r"--?[A-Za-z][\w-]*", words[-1]):
            words.pop()
        elif _PLACEHOLDER.fullmatch(word):
            words.append("")
    return " ".join(word if re.fullmatch(r"[\w{}=./:,+-]+", word) else shlex.quote(word) for word in words)


def check(parameters: dict[str, Any], has_build: bool = False) -> None:
    if shell := _SHELL_WORDS.intersection(words_of(parameters.get("command"))):
        raise ParameterError(
            "command", f"has '{min(shell)}', but it runs with no shell. Put that in a script, and name it."
        )
    if (form := parameters.get("instance_format", "json")) not in list(FORMATS):
        raise ParameterError("instance_format", f"'{form}' is unknown. {suggestion(form, FORMATS)}")
    named, known = (
        placeholders(parameters["command"]),
        [*_FILLED_BY_US, "name", *parameters, *(["build"] if (has_build) else [])],
    )
    if has_build and "build" not in named:
        raise ParameterError("command", "does not use the build. Name its program as in {build}/mine.")
    if name := min(named - set(known), default=None):
        raise ParameterError("command", f"has {{{name}}}, but the entry gives no {name}. {suggestion(name, known)}")
    for name in parameters:
        if name in _FILLED_BY_US:
            raise ParameterError(name, "is filled in for each run. Give this parameter another name.")
        if name not in named and name not in _NEED_NO_PLACE:
            raise ParameterError(name, f"would not reach the program. Put {{{name}}} in the command, or remove it.")


def find(parameters: dict[str, Any], root: Path, patterns: list[str], build: str | None = None) -> SolverCode:
    values = parameters | ({"build": build} if build else {})
    program, *arguments = (filled(word, values) for word in words_of(parameters["command"]))
    named, installed = [], {}
    if is_file(root, program) and not is_installed_program(root / program):
        # Its copy is what runs, so a program that lost its mode in a zip file will do.
        is_copied = not os.path.isabs(program) or bool(build and program.startswith(build))
        if not os.access(root / program, os.X_OK) and not (is_copied and is_program(root / program)):
            raise ParameterError(
                "command", f"starts {program}, which is not executable. Run chmod +x, or name its interpreter."
            )
        named.append(program)
    elif path := installed_program(root, program):
        installed[program] = digest_of(path) or ""
    elif build and program.startswith(build):
        raise ParameterError("command", f"starts {program}, but the build made no such file.")
    else:
        raise ParameterError("command", f"starts '{program}', which is neither in {root} nor on the PATH.")
    for before, word in zip([program, *arguments], arguments, strict=False):
        parts = {word, word.partition("=")[2], *word.split(os.pathsep), *([f"{word}.py"] if before == "-m" else [])}
        inputs = [part for part in sorted(parts) if _is_input(root, part) or (build and part.startswith(build))]
        installed |= {part: digest_of(Path(part)) or "" for part in inputs if is_system_program(part)}
        named += [file for part in inputs if part not in installed for file in files_under(root, part)]
    for script in [Path(name) for name in named if name.endswith(".py")]:
        with suppress(SyntaxError, ValueError, ImportError):  # it may be for another Python
            named += [str(script.parent / name) for name in sources_of(root / script.parent, script.stem)]
    files = tracked(root, named, patterns)
    return fingerprinted(
        SolverCode(NAME, "", str(root), {}, files, installed, build=build, left_out=left_out_by(patterns))
    )


def installed_program(root: Path, program: str) -> Path | None:
    found = root / program if is_file(root, program) else shutil.which(program)
    return Path(found) if found else None


def _is_input(root: Path, word: str) -> bool:
    """Any file, and a folder within the experiment's. Other folders are more likely to take output."""
    is_inner_folder = os.path.isdir(os.path.join(root, word)) and root in (root / word).resolve().parents
    return is_file(root, word) or (is_inner_folder and not os.path.isabs(word))
