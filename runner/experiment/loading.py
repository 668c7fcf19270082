"""Reads an experiment file, and checks all of it before any run starts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from runner.datasets.sources import Supply
from runner.experiment.algorithms import MOST_GRID_POINTS, expand, grid_size
from runner.experiment.instances import Origin, OwnFile, list_origins, load_instance, set_of
from runner.experiment.members import LoadedProblem, Member, loaded_problem
from runner.experiment.schema import ExperimentFile, SlurmSettings, validated, working_folder
from runner.experiment.score_tables import with_score_tables
from runner.solvers import peers
from runner.solvers.registry import is_shipped
from runner.storage.run_plan import Algorithm, Instance, Limits, RunPlan, SolverCode
from runner.storage.store import FileContents, Source
from solver import InputError, Problem
from solver.errors import suggestion
from solver.formats import Document, chao_rows, read_yaml
from solver.text import without_secrets
from solver.toolkit import SOLVERS, Parameters, refuse_unfit

MOST_RUNS = 10_000_000


@dataclass(frozen=True)
class Experiment:
    plan: RunPlan
    sources: dict[str, Source]  # by key; a missing instance has none
    missing: str  # what is missing and how to supply it
    slurm: SlurmSettings
    inputs: frozenset[Path] = frozenset()  # the user's files that were read

    @property
    def default_folder(self) -> Path:
        return Path("results") / self.plan.name

    def with_timeout(self, timeout: float | None) -> "Experiment":
        limits = replace(self.plan.limits, timeout=timeout or self.plan.limits.timeout)
        return replace(self, plan=replace(self.plan, limits=limits))


def load_experiment(path: Path, download: bool = True) -> Experiment:
    if not path.exists() and (moved := path.parent / "measurements" / path.name).is_file():
        path = moved  # released scripts name these files without their folder
    document, file = read_experiment_file(path)
    if file.tune is not None:
        raise document.error(("tune",), f"this file asks for a tuning. Run: top-scatter tune {path}")
    with loaded_problem(document, file) as own:
        return _load(document, file, own, download)


def _load(document: Document, file: ExperimentFile, own: LoadedProblem | None, download: bool) -> Experiment:
    origins, seeds = list_origins(document, file.instances, own), seeds_of(document, file.seeds)
    if (runs := grid_size(file.algorithms) * len(origins) * len(seeds)) > MOST_RUNS:
        message = f"this makes {runs:,} runs, over the limit of {MOST_RUNS:,}. Use fewer grid points or seeds."
        raise document.error(("algorithms",), message)
    if (points := grid_size(file.algorithms)) > MOST_GRID_POINTS:
        message = f"this makes {points:,} grid points, over the limit of {MOST_GRID_POINTS:,}. Try `top-scatter tune`."
        raise document.error(("algorithms",), message)
    algorithms, solvers = expand(document, file.algorithms)
    labels = [algorithm.label for algorithm in algorithms]
    if file.baseline is not None and file.baseline not in labels:
        raise document.error(("baseline",), f"'{file.baseline}' is no algorithm. {suggestion(file.baseline, labels)}")

    return assembled(document, file, own, origins, seeds, algorithms, solvers, download)


def read_experiment_file(path: Path) -> tuple[Document, ExperimentFile]:
    document = read_yaml(path)
    file = validated(ExperimentFile, document.content, document)
    if (name := file.name or path.stem) in (".", "..") or any(character in name for character in "/\\\n\0"):
        raise document.error(("name",), f"the name '{name}' cannot name a folder. Leave out slashes.")
    if not document.folder.is_dir():
        raise document.error(("folder",), f"there is no folder {document.folder}.")
    if not (folder := working_folder(document)).is_dir():
        raise document.error(("working_folder",), f"there is no folder {folder}.")
    return document, file


def assembled(
    document: Document,
    file: ExperimentFile,
    own: LoadedProblem | None,
    origins: dict[str, tuple[int, Origin]],
    seeds: Sequence[int],
    algorithms: list[Algorithm],
    solvers: dict[str, SolverCode],
    download: bool = True,
) -> Experiment:
    """Reads the instances, and sees that each solver can hold them."""
    slurm = validated(SlurmSettings, {} if file.slurm is None else file.slurm, document, ("slurm",))
    takers = {(each.entry, each.solver, each.parameters.get("instance_format") == "chao") for each in algorithms}
    supply, instances, sources, path = Supply(download), [], dict[str, Source](), document.path
    needs_model = _needs_model(document, own, algorithms)
    for index, origin in origins.values():
        try:
            instance, source = load_instance(origin, supply)
            problem = source if isinstance(source, Problem) else None
            if isinstance(origin, Member) and (needs_model if own else instance.source not in sources):
                problem = origin.problem()
                instance, source = replace(instance, size=problem.size), origin.source._replace(sample=problem)
                sources[instance.source] = source
            instances.append(replace(instance, group=group) if (group := set_of(file.instances[index])) else instance)
            if source is not None:
                sources.setdefault(instance.source, source)
            if problem is not None:
                _refuse_unfit(instance.name, problem, takers)
        except InputError as error:
            raise document.error(("instances", index), error) from None
    try:
        check_attributes(file.group_by, instances)
    except InputError as error:
        raise document.error(("group_by",), error) from None
    limits = Limits(file.timeout, file.memory_limit)
    plan = RunPlan(
        file.name or path.stem,
        algorithms,
        instances,
        seeds,
        solvers,
        limits,
        path.name,
        without_secrets(document.text),
        baseline=file.baseline,
        problem=own.code_for_workers if own else None,
        sign=-1 if file.objective == "minimize" else 1,
        files={key: source.file for key, source in sources.items() if isinstance(source, FileContents)},
        folder=str(document.folder.resolve()),
        paper_tables=file.paper_tables,
        group_by=file.group_by,
        targets=file.targets,
        working_folder=str(working_folder(document)),
    )
    best_known, compare = (document.folder / table if table else None for table in (file.best_known, file.compare))
    inputs = frozenset(filter(None, (path, best_known, compare, *_files_of(plan, origins))))
    return Experiment(with_score_tables([plan], best_known, compare)[0], sources, supply.complaint(), slurm, inputs)


def check_attributes(names: Sequence[str], instances: Sequence[Instance]) -> None:
    known = ["set", *dict.fromkeys(name for each in instances for name in each.attributes)]
    for name in names:
        if name not in known:
            origin = "" if known[1:] else " A problem of your own gives others through describe(instance)."
            raise InputError(f"no instance has the attribute '{name}'. {suggestion(name, known)}{origin}")


def _files_of(plan: RunPlan, origins: dict[str, tuple[int, Origin]]) -> Iterator[Path]:
    for _, origin in origins.values():
        if isinstance(origin, OwnFile):
            yield from (each for each in (origin.path, *origin.options.values()) if isinstance(each, Path))
    yield from (Path(name) for file in plan.files.values() for name in file.files)
    yield from (Path(code.root or "", name) for code in plan.codes for name in code.files)


def _needs_model(document: Document, own: LoadedProblem | None, algorithms: list[Algorithm]) -> bool:
    """Whether instances must be Problems too: for a solver that we ship, or to count their points."""
    needing = [
        each for each in algorithms if is_shipped(each.solver) or isinstance(each.parameters.get("time_limit"), dict)
    ]
    if needing and own and not own.functions.has("as_problem"):
        each = needing[0]
        what = each.solver if is_shipped(each.solver) else "a time limit for each point"
        message = f"{what} needs a Problem. Add as_problem(instance) to {document.content['problem']}."
        raise document.error(("algorithms", each.entry), message)
    for each in algorithms:
        if own and "instance_format" in each.parameters and each.solver == "command":
            message = "with a problem of your own, a command gets the original file. Leave out instance_format."
            raise document.error(("algorithms", each.entry, "instance_format"), message)
    return bool(needing)


def _refuse_unfit(name: str, problem: Problem, takers: set[tuple[str, str, bool]]) -> None:
    for entry, solver, takes_chao in sorted(takers):
        try:
            if solver in SOLVERS:
                refuse_unfit(problem, Parameters(solver))
            elif solver in peers.PEERS:
                peers.refuse_unfit(solver, problem)
            elif solver == "command" and takes_chao:
                chao_rows(problem)
        except InputError as error:
            raise InputError(f"{entry} cannot be given {name}: {error}") from None


def seeds_of(document: Document, seeds: Any) -> Sequence[int]:
    if type(seeds) is int and seeds > MOST_RUNS:
        raise document.error(("seeds",), f"{seeds:,} seeds are over the limit of {MOST_RUNS:,} runs.")
    if type(seeds) is int and seeds >= 1:
        return range(1, seeds + 1)
    if not isinstance(seeds, list) or not seeds or not all(type(seed) is int and 0 <= seed < 2**63 for seed in seeds):
        raise document.error(("seeds",), "seeds must be a count of at least 1, or a list of whole numbers from 0.")
    seed, count = Counter(seeds).most_common(1)[0]
    if count > 1:
        raise document.error(("seeds",), f"the seed {seed} is repeated.")
    return seeds
