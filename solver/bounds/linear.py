"""HiGHS, as the bounds use it. Its duals are only advice: every bound is worked out from them again."""

from typing import Any, cast

import highspy
import numpy as np

from solver.job.incumbent import Incumbent
from solver.model.arrays import Floats

SECONDS_BETWEEN_LOOKS = 0.25
PRIMAL, DUAL = 4, 1  # HiGHS's numbers for its simplex methods


class StuckError(Exception):
    """A method can go no further with this problem, however much time is left."""


def quiet_highs(**options: object) -> Any:
    highs = cast(Any, highspy).Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


class Program:
    """Maximises over columns from 0 up."""

    def __init__(self) -> None:
        self.highs = quiet_highs(presolve="off", solver="simplex")
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def add_columns(self, profits: Floats, most: Floats, by_column: Any) -> None:
        self.highs.addCols(len(profits), profits, np.zeros(len(profits)), most, *_entries(by_column))

    def add_rows(self, least: Floats, most: Floats, by_row: Any) -> None:
        self.highs.addRows(len(most), least, most, *_entries(by_row))

    def drop_columns(self, is_dropped: Any) -> None:
        self.highs.deleteCols(int(is_dropped.sum()), np.flatnonzero(is_dropped).astype(np.int32))

    def drop_rows(self, is_dropped: Any, first: int) -> None:
        self.highs.deleteRows(int(is_dropped.sum()), (first + np.flatnonzero(is_dropped)).astype(np.int32))

    def solve(self, incumbent: Incumbent, method: int) -> tuple[Floats, Floats]:
        """The values of the columns, and the duals of the rows."""
        highs, seconds = self.highs, SECONDS_BETWEEN_LOOKS
        highs.setOptionValue("simplex_strategy", method)
        for failures in range(3):
            while True:
                incumbent.check_deadline()
                highs.setOptionValue(
                    "time_limit", highs.getRunTime() + max(min(seconds, incumbent.seconds_left()), 1e-3)
                )
                highs.run()
                if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                    break
                seconds = min(2 * seconds, 2.0)
            if highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
                solution = highs.getSolution()
                duals = np.array(solution.row_dual) if highs.getNumCol() else np.zeros(highs.getNumRow())
                return np.array(solution.col_value), duals
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", (DUAL, PRIMAL)[failures % 2])
        raise StuckError


def _entries(matrix: Any) -> tuple[int, Any, Any, Any]:
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix)))
    return len(rows), starts.astype(np.int32), columns.astype(np.int32), matrix[rows, columns].astype(float)
