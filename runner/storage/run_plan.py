"""What an experiment asks for: algorithms times instances times seeds."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from solver.text import deep_without_secrets, without_secrets

BUILT = "+build."  # in a fingerprint, it comes before the id of a build


def short_hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class SolverCode:
    """A solver as the driver found it. `sources` carries a user's own modules to machines that lack them."""

    name: str
    fingerprint: str
    root: str | None = None
    sources: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # digests by path, from `root`; their content is in the store
    installed: dict[str, str] = field(default_factory=dict)  # digests of programs that each machine must have
    working_folder: str | None = None  # of a user's problem: where its relative paths start
    build: str | None = None  # the folder that {build} stands for
    build_id: str = ""  # it covers the commit and the command
    left_out: Sequence[str] = ()  # patterns for the files that do not count, although a run reads them
    defaults: dict[str, Any] = field(default_factory=dict)  # of its parameters

    @property
    def key(self) -> str:
        return f"{self.name}@{self.fingerprint}"


@dataclass(frozen=True)
class Algorithm:
    """One entry of the experiment file at one grid point."""

    entry: str
    solver: str
    fingerprint: str
    parameters: dict[str, Any]
    varied: Sequence[str] = ()
    version: str = ""  # tells it from its namesake in another result folder
    title: str = ""
    batch: int = 0  # the most instances in one call; 0 for a solver that takes one
    metrics: dict[str, str] = field(default_factory=dict)  # patterns for what a command prints, by name
    progress: str = ""  # likewise
    commit: str = ""  # of the user's repository, if the solver was built from one
    stored_key: str = ""  # that of its runs in a store, if they were made under another name or format

    @cached_property
    def label(self) -> str:
        settings = ",".join(f"{name}={value_text(self.parameters[name])}" for name in self.varied)
        label = f"{self.entry}[{without_secrets(settings)}]" if settings else self.entry
        return f"{label}@{self.version}" if self.version else label

    @property
    def public(self) -> "Algorithm":
        """With the same key, but no password or token in its parameters."""
        parameters = deep_without_secrets(self.parameters)
        return self if parameters == self.parameters else replace(self, parameters=parameters, stored_key=self.key)

    @property
    def threads(self) -> int:
        """The cores that a run is given."""
        threads = self.parameters.get("threads")
        return threads if type(threads) is int and threads > 0 else 1

    def time_limit(self, points: int) -> float | None:
        limit = self.parameters.get("time_limit")
        return float(f"{limit['per_point'] * points:.12g}") if isinstance(limit, dict) else limit

    @cached_property
    def key(self) -> str:
        """Not the label, which changes when a parameter becomes an axis although its runs still count."""
        how = (self.batch, self.metrics, self.progress)
        return self.stored_key or short_hash(self.entry, self.solver, self.fingerprint, self.values, *how * any(how))

    @property
    def values(self) -> dict[str, Any]:
        """The parameters, with 1.0 as 1."""
        return {name: int(v) if isinstance(v, float) and v.is_integer() else v for name, v in self.parameters.items()}


def value_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class InstanceFile:
    """A file that each worker reads for itself: that of a user's own problem, or one with many instances."""

    path: str
    files: dict[str, str]  # digests by whole path, of it and of the others that reading it opens
    name: str | None = None  # if the experiment gives it one

    @cached_property
    def key(self) -> str:
        return short_hash(self.path, self.files, self.name)

    def digest_for(self, problem: str, member: str | None) -> str:
        """That of an instance of a user's own problem, whose fingerprint is given."""
        return short_hash(problem, sorted(set(self.files.values())), member)


@dataclass(frozen=True)
class Instance:
    name: str
    digest: str
    group: str  # such as "Chao 4"
    best_known: float | None = None
    benchmark: str | None = None  # its published name, if its digest is that of a benchmark instance
    size: int = 0  # in points, where that is known
    file: str | None = None  # the key of its InstanceFile
    member: str | None = None  # its name in a file of many
    attributes: dict[str, float | str] = field(default_factory=dict, compare=False)  # such as its size

    @property
    def source(self) -> str:
        """The key of what a worker must be sent."""
        return self.file or self.digest

    @cached_property
    def key(self) -> str:
        return short_hash(self.name, self.digest)


class Run(NamedTuple):
    algorithm: Algorithm
    instance: Instance
    seed: int

    @property
    def key(self) -> str:
        return f"{self.algorithm.key}-{self.instance.key}-{self.seed}"


@dataclass(frozen=True)
class Reading:
    """The user's files that a run read, beyond those of its fingerprint."""

    files: dict[str, str | None]  # versions by name; None for a file that it looked for in vain
    working_folder: str | None = None  # of a Python solver, named like the files

    @cached_property
    def key(self) -> str:
        return short_hash(self.files, self.working_folder)


@dataclass(frozen=True)
class Limits:
    """Hard limits on one run. None leaves each to its default."""

    timeout: float | None = None
    memory_gb: float | None = None


@dataclass(frozen=True)
class RunPlan:
    name: str
    algorithms: list[Algorithm]
    instances: list[Instance]
    seeds: Sequence[int]
    solvers: dict[str, SolverCode]
    limits: Limits
    file_name: str
    file_text: str
    published: dict[str, dict[str, float]] = field(default_factory=dict)  # others' scores, by method and instance
    baseline: str | None = None
    problem: SolverCode | None = None  # a user's own
    sign: int = 1  # -1 where a lower score is better
    files: dict[str, InstanceFile] = field(default_factory=dict)  # by key
    folder: str | None = None  # where the file's relative paths start
    paper_tables: bool = False
    group_by: Sequence[str] = ()  # attributes of instances
    targets: Sequence[float] = ()  # gaps in percent, for the plot of time to target
    working_folder: str | None = None  # where a Python solver's relative paths start
    outdated: Sequence[str] = ()  # the keys of stored readings whose files have changed since

    @property
    def codes(self) -> list[SolverCode]:
        return [*self.solvers.values(), *filter(None, [self.problem])]

    @property
    def public(self) -> "RunPlan":
        return replace(
            self, algorithms=[each.public for each in self.algorithms], file_text=without_secrets(self.file_text)
        )

    def code_of(self, algorithm: Algorithm) -> SolverCode:
        return self.solvers[f"{algorithm.solver}@{algorithm.fingerprint}"]

    def __len__(self) -> int:
        return len(self.algorithms) * len(self.instances) * len(self.seeds)

    def runs(self) -> Iterator[Run]:
        """Seed by seed, so that an unfinished experiment already covers every instance."""
        for seed, instance, algorithm in product(self.seeds, self.instances, self.algorithms):
            yield Run(algorithm, instance, seed)

    def division(self, *how: object) -> str:
        """A name for these very runs, divided in some way."""
        keys = [each.key for each in self.algorithms] + [each.key for each in self.instances]
        return short_hash(keys, list(self.seeds), how)

    def run_at(self, index: int) -> Run:
        rest, algorithm = divmod(index, len(self.algorithms))
        seed, instance = divmod(rest, len(self.instances))
        return Run(self.algorithms[algorithm], self.instances[instance], self.seeds[seed])

    def shard(self, index: int, count: int) -> Iterator[Run]:
        """Deals each algorithm's runs on one instance in turn, so that no shard gets all the slow ones.

        They come in the order of `runs`.
        """
        places = []
        for number in range(index, len(self), count):
            rest, seed = divmod(number, len(self.seeds))
            algorithm, instance = divmod(rest, len(self.instances))
            places.append((seed * len(self.instances) + instance) * len(self.algorithms) + algorithm)
        return map(self.run_at, sorted(places))
