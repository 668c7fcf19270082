"""Many round trips in one .npz file, as rl4co and the learning literature write them."""

import hashlib
import io
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from solver.errors import InputError, listing
from solver.formats.files.size import LARGEST_ARRAYS, refuse_bytes
from solver.model.arrays import Floats
from solver.model.problem import Problem

SHAPES = {"depot": "N by 2", "locs": "N by n by 2", "prize": "N by n", "max_length": "N"}


class ProblemArrays(Mapping[str, Problem]):
    """By number, from 0. A problem is built only when it is asked for. Its depot is point 0."""

    def __init__(self, path: Path, content: bytes) -> None:
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as saved:
                refuse_bytes(path, sum(part.file_size for part in saved.zip.infolist()), LARGEST_ARRAYS)
                self.unused = [name for name in saved if name not in SHAPES]
                arrays = {name: saved[name] for name in saved if name in SHAPES}
        except InputError:
            raise
        except (ValueError, OSError, EOFError, MemoryError, TypeError, zipfile.BadZipFile):
            raise InputError(
                f"{path}: this is no .npz file of plain numbers. Pickled objects are never read. "
                "Write it with numpy.savez."
            ) from None
        if missing := [f"{name} ({shape})" for name, shape in SHAPES.items() if name not in arrays]:
            raise InputError(f"{path}: it lacks {listing(missing)}.")
        count, stops = (*arrays["locs"].shape, 0, 0)[:2]
        if arrays["max_length"].shape == (count, 1):
            arrays["max_length"] = arrays["max_length"][:, 0]
        for name, shape in zip(SHAPES, ((count, 2), (count, stops, 2), (count, stops), (count,)), strict=True):
            _refuse_unfit(path, name, arrays[name], shape)
        depot, locations, prizes, self._budgets = (arrays[name].astype("<f8") for name in SHAPES)
        self._coordinates = np.concatenate([depot[:, None], locations], axis=1)
        self._scores = np.pad(prizes, ((0, 0), (1, 0)))
        self.points = stops + 1

    def __getitem__(self, number: str) -> Problem:
        coordinates, scores, budget = self._parts(number)
        return Problem(coordinates=coordinates, scores=scores, budget=float(budget))

    def __iter__(self) -> Iterator[str]:
        return map(str, range(len(self)))

    def __len__(self) -> int:
        return len(self._budgets)

    def digest(self, number: str) -> str:
        return hashlib.sha256(b"".join(part.tobytes() for part in self._parts(number))).hexdigest()[:20]

    def _parts(self, number: str) -> tuple[Floats, Floats, Floats]:
        return self._coordinates[int(number)], self._scores[int(number)], self._budgets[int(number)]


def _refuse_unfit(path: Path, name: str, array: Floats, shape: tuple[int, ...]) -> None:
    if array.shape != shape or not array.size:
        raise InputError(f"{path}: {name} has the shape {array.shape}, but must be {SHAPES[name]}, and not empty.")
    if array.dtype.kind not in "fiu":
        raise InputError(f"{path}: {name} holds {array.dtype}, but must hold numbers.")
    is_amount = name in ("prize", "max_length")
    if (is_bad := ~np.isfinite(array) | (is_amount & (array < 0))).any():
        place = np.argwhere(is_bad)[0]
        raise InputError(
            f"{path}: {name} of instance {place[0]} has {array[tuple(place)]}, but must be finite"
            f"{' and not negative' * is_amount}."
        )
