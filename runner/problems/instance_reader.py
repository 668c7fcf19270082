"""Gives a run its instance, from what the driver sent."""

import pickle
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from runner.problems.own_problem import OwnProblem, OwnProblemError
from runner.storage.run_plan import Instance
from runner.storage.store import FileContents, Source
from solver import Problem
from solver.formats import ProblemArrays

Sent = Mapping[str, bytes | None]  # pickled sources by key; None for one that the receiver has from the last time


def pickled(source: Source) -> bytes:
    return pickle.dumps(source, protocol=5)  # this protocol keeps arrays read-only


class InstanceReader:
    """`place` tells where a user's `read` finds a file as it was fingerprinted."""

    def __init__(self, own: OwnProblem | None = None, place: Callable[[str], Path] = Path) -> None:
        self.own, self._place = own, place
        self._sources: dict[str, bytes] = {}
        self._read: dict[str, Mapping[Any, Any]] = {}

    def receive(self, sent: Sent) -> None:
        """It forgets all other sources."""
        self._sources = {key: self._sources[key] if source is None else source for key, source in sent.items()}
        for key in self._read.keys() - sent.keys():
            del self._read[key]

    def get(self, instance: Instance) -> Any:
        """A Problem is built anew each time. An instance of a user's own is not, so only a fork may be given it."""
        if instance.file is None:
            return pickle.loads(self._sources[instance.source])
        if instance.file not in self._read:
            source: FileContents = pickle.loads(self._sources[instance.file])
            if self.own:
                self._read[instance.file] = self.own.read(self._place(source.file.path))
            else:
                self._read[instance.file] = ProblemArrays(Path(source.file.path), source.main)
        try:
            return self._read[instance.file][instance.member]
        except KeyError:
            raise OwnProblemError(f"read_many did not return {instance.member} this time") from None

    def has_read(self, instance: Instance) -> bool:
        return instance.file in self._read

    def files(self) -> dict[str, bytes]:
        """Those of all the sources that it has, by whole path."""
        sources: list[FileContents] = list(map(pickle.loads, self._sources.values()))
        return {path: each.contents[digest] for each in sources for path, digest in each.file.files.items()}

    def problem(self, instance: Instance) -> Problem:
        found = self.get(instance)
        return self.own.as_problem(found) if self.own else found

    def write_files(self, instance: Instance, folder: Path) -> Path:
        """Whole paths are mirrored, so that files keep their places beside each other. Returns the instance's."""
        source: FileContents = pickle.loads(self._sources[instance.source])
        places = {name: folder.joinpath(*Path(name).parts[1:]) for name in source.file.files}
        for name, path in places.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(source.contents[source.file.files[name]])
        return places[source.file.path]
