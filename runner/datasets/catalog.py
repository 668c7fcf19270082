"""Names, digests and best-known scores of the benchmark instances."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

DATA = Path(__file__).parent / "data"
_GITHUB = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class BenchmarkSet:
    credit: str
    suffix: str
    url: str
    subsets: tuple[str, ...] = ()


SETS = {
    "chao": BenchmarkSet(
        "Chao, Golden and Wasil (1996)",
        ".txt",
        f"{_GITHUB}/thtran97/orienteering-cpp/80d06d19183bb67b8c7c28a3d847a99ab9d4fc75/data/top/Set{{name[1]}}",
        ("paper", "compared", "157"),
    ),
    "dang": BenchmarkSet(
        "Dang, Guibadj and Moukrim (2013)",
        ".txt",
        f"{_GITHUB}/rebinsilva/DeltaPath/e2f8cdf89d815a0c4749773bbe6c00135ba81b49/new_instances",
    ),
    "oplib": BenchmarkSet(
        "Kobeaga, Merino and Lozano's OPLib",
        ".oplib",
        f"{_GITHUB}/bcamath-ds/OPLib/823ac3e8c156d45e868c295ee1c95c3fee05bdd2/instances/gen2",
    ),
}


@dataclass(frozen=True)
class Benchmark:
    set_name: str
    name: str
    digest: str
    best_known: float
    subsets: tuple[str, ...]

    @property
    def file_name(self) -> str:
        return self.name + SETS[self.set_name].suffix

    @property
    def group(self) -> str:
        return {"chao": f"Chao {self.name[1]}", "dang": "Dang", "oplib": "OPLib"}[self.set_name]


@cache
def benchmarks(set_name: str) -> list[Benchmark]:
    with (DATA / f"{set_name}.csv").open(encoding="utf-8") as file:
        return [
            Benchmark(set_name, row["instance"], row["digest"], float(row["best_known"]), tuple(row["subsets"].split()))
            for row in csv.DictReader(file)
        ]


def with_digest(digest: str) -> Benchmark | None:
    return _by_digest().get(digest)


@cache
def _by_digest() -> dict[str, Benchmark]:
    return {benchmark.digest: benchmark for set_name in SETS for benchmark in benchmarks(set_name)}
