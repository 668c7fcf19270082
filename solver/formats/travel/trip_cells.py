"""The cells of a travel matrix, of which there may be a hundred million."""

import math
from contextlib import suppress

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import seconds_in
from solver.formats.travel.matching import FORBIDDEN
from solver.model.arrays import Floats

MOST_REMEMBERED = 500_000


class TripCells(dict[str, float]):
    """The value of each text. A cell that is no trip gets a code, since it may be in a place that does not count."""

    BLANK, BAD = -1.0, -2.0  # and further down for each bad text

    def __init__(self, numbers: NumberReader) -> None:
        super().__init__(dict.fromkeys(FORBIDDEN, math.inf) | {"": self.BLANK})
        self._numbers, self._bad = numbers, list[str]()
        self.has_met_units = False

    def numbers_in(self, cells: list[str]) -> Floats:
        with suppress(ValueError):
            values = np.array(self._numbers.plain_spellings(cells), dtype=float)
            if (values >= 0).all():
                return values
        return np.fromiter(map(self.__getitem__, cells), float, len(cells))

    def is_trip(self, cell: str) -> bool:
        return self[cell] > self.BAD

    def complain(self, code: float, place: Where, what: str) -> None:
        self._numbers.amount(self._bad[int(self.BAD - code)], place, what)

    def __missing__(self, cell: str) -> float:
        try:
            value = math.inf if cell.lower() in FORBIDDEN else self._numbers.amount(cell, "", "")
        except InputError:
            if (seconds := seconds_in(cell)) is None:
                value = self.BAD - len(self._bad)
                self._bad.append(cell)
            else:
                value, self.has_met_units = seconds / 60, True
        if len(self) < MOST_REMEMBERED:
            self[cell] = value
        return value
