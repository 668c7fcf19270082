"""The command line and the experiment runner.

The public interface is the commands and `load_runs`. To read the code, begin with `cli/parser.py`, which names the
function behind each command.
"""

from __future__ import annotations

from runner import import_guard  # isort: skip  (first, since a user's file may be named like any module)

TYPE_CHECKING = False  # `typing` is slow to import, and until `main` runs, Ctrl-C ends in a traceback
if TYPE_CHECKING:
    from os import PathLike

    import pandas as pd

__all__ = ["load_runs"]
del import_guard


def load_runs(*folders: str | PathLike[str], everything: bool = False) -> pd.DataFrame:
    """The stored runs of one experiment, one row each, merged from one or more result folders.

    With `everything`, runs that are outside the current plan are included, with `in_plan` false.
    """
    from pathlib import Path

    from runner.analysis.runs_frame import read_runs

    return read_runs([Path(folder) for folder in folders], everything)
