"""Keeps an output from replacing a file that was read."""

from collections.abc import Iterable
from pathlib import Path

from solver import InputError
from solver.saving import is_among

REPORT_FILES = ("report.html", "runs.csv", "instances.csv", "summary.csv", "groups.csv", "candidates.csv")


def refuse_to_replace(outputs: Iterable[Path], inputs: Iterable[Path], mend: str) -> None:
    files = list(inputs)
    for path in outputs:
        if path.exists() and is_among(path, files):
            raise InputError(f"{path}: this is an input file, and would be replaced. {mend}")


def refuse_to_report_over(folder: Path, inputs: Iterable[Path]) -> None:
    refuse_to_replace((folder / name for name in REPORT_FILES), inputs, "Move it, or give --out another folder.")
