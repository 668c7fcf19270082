"""An exception in a user's code, told by their own files and lines."""

import os
import sysconfig
import traceback

from runner.import_guard import PACKAGES_FOLDER

_OURS = tuple(os.path.join(PACKAGES_FOLDER, name, "") for name in ("solver", "runner"))
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), "<")


def place_of(error: BaseException) -> str:
    """Such as " (mine.py, line 12)", or empty if no line of theirs is involved."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    theirs = [place for place in places if not place[0].startswith((*_OURS, *_LIBRARIES))]
    return f" ({os.path.basename(theirs[-1][0])}, line {theirs[-1][1]})" if theirs else ""


def fault_of(error: BaseException) -> str:
    try:
        message = str(error.msg if isinstance(error, SyntaxError) else error)
    except Exception:  # their own __str__ may be at fault
        message = "its message cannot be shown"
    return f"{type(error).__name__}: {message[:900]}{place_of(error)}"


def their_traceback(error: BaseException) -> str:
    """From the first line that is not ours. It is empty if there is none."""
    entry = error.__traceback__
    while entry and entry.tb_frame.f_code.co_filename.startswith((*_OURS, "<")):
        entry = entry.tb_next
    return "".join(traceback.format_exception(type(error), error, entry))[-4000:] if entry else ""
