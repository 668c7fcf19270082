"""Reads a tuning, and feeds its race to a backend."""

import json
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from runner.backends.dispatch import Backend, stored_records, task_for
from runner.datasets.catalog import Benchmark
from runner.datasets.sources import Supply
from runner.execution.sandbox import Task
from runner.experiment.algorithms import Entry
from runner.experiment.instances import Origin, list_origins, load_instance
from runner.experiment.loading import assembled, read_experiment_file, seeds_of
from runner.experiment.members import LoadedProblem, loaded_problem
from runner.experiment.schema import TuneSettings, validated
from runner.output.inputs import refuse_to_replace, refuse_to_report_over
from runner.output.messages import RunnerError, tell
from runner.output.progress import run_progress
from runner.reuse.identity import History
from runner.solvers.secrets import FROM_THE_ENVIRONMENT
from runner.storage.run_plan import Algorithm, Instance, Run, RunPlan, SolverCode
from runner.storage.store import Store
from runner.tuning.race import Candidate, Race
from runner.tuning.space import Proposal, Space
from solver import InputError
from solver.text import counted, deep_without_secrets

MOST_TRIES = 300  # proposals in a row that are refused or known, before the space counts as used up
MOST_REFUSALS_KEPT = 3  # of those, so that the sampler learns from some
RANDOM_SHARE, FEWEST_RANDOM = 0.2, 6  # the first candidates, of all that the runs will pay for
FEWEST_RUNS = 4


class Tuner:
    """An iterator of tasks that may have more to give after each record."""

    def __init__(self, path: Path, out: Path | None, timeout: float | None) -> None:
        self.document, self.file = document, file = read_experiment_file(path)
        if file.tune is None:
            raise document.error((), "a tuning needs a block such as `tune: {runs: 500, test_instances: [chao/p5.*]}`.")
        self.settings = validated(TuneSettings, file.tune, document, ("tune",))
        if self.settings.runs < FEWEST_RUNS:
            raise document.error(("tune", "runs"), f"a race needs at least {FEWEST_RUNS} runs.")
        if len(file.algorithms) > 1:
            raise document.error(("algorithms",), "a tuning has one algorithm. Give each a file of its own.")
        if file.baseline is not None:
            raise document.error(
                ("baseline",), "a tuning's baseline is its `start`, or the solver's defaults. Remove this key."
            )
        seeds = seeds_of(document, file.seeds) if "seeds" in file.model_fields_set else range(1, self.settings.runs + 1)
        with loaded_problem(document, file) as own:
            self.entry = Entry(document, *next(iter(file.algorithms.items())))
            for key, values in self.entry.values.items():
                if isinstance(values, list) and deep_without_secrets(values) != values:
                    raise self.entry.error(key, f"the choices of {key} would be stored. {FROM_THE_ENVIRONMENT}")
            self.space = Space(document, self.entry, self.settings.start)
            origins = list_origins(document, file.instances, own)
            algorithm, code = self.space.algorithm_for({}) if self.space.start else self._first_valid()
            experiment = assembled(document, file, own, origins, seeds, [algorithm], {code.key: code})
            if experiment.missing:
                raise RunnerError(experiment.missing)
            self.plan, self._sources = experiment.with_timeout(timeout).plan, experiment.sources
            self._refuse_overlap(own)
        self.store = Store(out or experiment.default_folder)
        refuse_to_report_over(self.store.folder, experiment.inputs)
        refuse_to_replace([self.store.folder / "best.yaml"], experiment.inputs, "Give --out another folder.")
        self._history = History(self.store)
        self.plan = self._history.applied_to(self.plan)
        self.reference = "starting values" if self.space.start else "defaults"  # what the winner is tested against
        self.race = Race(
            _in_order_of_paths(self.plan, origins), seeds, self.settings.runs, self.settings.seed, self.plan.sign
        )
        self._by_key: dict[str, Candidate] = {}
        self._is_used_up = False
        self._first: Task | None = None
        self._resume()

    def run(self, backend: Backend) -> None:
        race, done = self.race, self.race.spent
        tell(
            f"{self.plan.name}: tuning {', '.join(self.space.distributions)} "
            f"in at most {counted(race.most_runs, 'run')}, {done:,} done."
        )
        self._keep(with_problems=True)
        self._first = next(self, None)  # a race that is over starts no backend
        if self._first is None:
            return
        records = stored_records(self.plan, self, self._sources, self.store, backend, adapts=True)
        failed = 0
        with closing(records), run_progress(race.most_runs - done) as show:
            for finished, record in enumerate(records, 1):
                race.enter(self._by_key[record["key"].partition("-")[0]], record)
                failed += record["status"] != "ok"
                show(finished, failed)

    def __iter__(self) -> "Tuner":
        return self

    def __next__(self) -> Task:
        if self._first:
            task, self._first = self._first, None
            return task
        run = self.race.next_run(may_explore=not self._is_used_up)
        if run is None and not self._is_used_up and self.race.spent + self.race.first_stage <= self.race.most_runs:
            self._is_used_up = not self._add_newcomer()
            run = self.race.next_run(may_explore=not self._is_used_up)
        if run := run or self.race.next_run(may_explore=False):
            return task_for([run], self.plan, self.store)
        raise StopIteration

    def ranked_proposals(self) -> list[Proposal]:
        start = self.space.start if self.space.holds(self.space.start) else {}
        judged = (each for each in self.race.standings() if each.error or len(each.gaps) >= self.race.first_stage)
        return [proposal for each in judged if (proposal := each.candidate.proposal or start)]

    def _first_valid(self) -> tuple[Algorithm, SolverCode]:
        *others, last = islice(self.space.proposals([], self.settings.seed, at_random=True), MOST_TRIES)
        for proposal in others:
            with suppress(InputError):
                return self.space.algorithm_for(proposal)
        return self.space.algorithm_for(last)

    def _refuse_overlap(self, own: LoadedProblem | None) -> None:
        def digest_of(origin: Origin) -> str:
            return origin.digest if isinstance(origin, Benchmark) else load_instance(origin, Supply(False))[0].digest

        place, training = ("tune", "test_instances"), {each.digest: each.name for each in self.plan.instances}
        for name, (index, origin) in list_origins(self.document, self.settings.test_instances, own, place).items():
            try:
                if twin := training.get(digest_of(origin)):
                    alias = f", as {twin}" * (twin != name)
                    raise InputError(f"{name} is also a training instance{alias}. A test must be on other instances.")
            except InputError as error:
                raise self.document.error((*place, index), error) from None

    def _resume(self) -> None:
        self.plan = replace(self.plan, algorithms=[], seeds=list(dict.fromkeys(seed for _, seed in self.race.rounds)))
        self._proposals = self.store.proposals()
        self._add({})
        for proposal in filter(self.space.holds, self._proposals):
            self._add(proposal)
        rounds, outside = set(self.race.rounds), 0
        for record in self.store.judged_records(self.plan):
            candidate, instance = (
                self._by_key.get(record["key"].partition("-")[0]),
                self.race.instances.get(record["instance"]),
            )
            is_ours = (
                candidate
                and candidate.algorithm
                and instance
                and Run(candidate.algorithm, instance, record["seed"]).key == record["key"]
            )
            if candidate and is_ours and (record["instance"], record["seed"]) in rounds:
                self.race.enter(candidate, record)
            else:
                outside += 1
        if outside:
            tell(
                f"Kept but not counted: {counted(outside, 'stored run')} "
                "of other settings, instances or solver versions."
            )

    def _add(self, proposal: Proposal) -> bool:
        """Returns whether it is valid. Defaults that the solver lacks are no candidate."""
        try:
            algorithm, code = self.space.algorithm_for(proposal)
        except InputError as error:
            if proposal:
                self.race.candidates.append(Candidate(proposal, None, f"invalid: {str(error).split(': ', 1)[-1]}"))
            return False
        [algorithm] = self._history.with_stored_keys([(algorithm, code)])
        if algorithm.key not in self._by_key:
            self.race.candidates.append(self._by_key.setdefault(algorithm.key, Candidate(proposal, algorithm)))
            self.plan.algorithms.append(algorithm)
            self.plan.solvers[code.key] = code
        return True

    def _add_newcomer(self) -> bool:
        race, ranked = self.race, self.ranked_proposals()
        known = {json.dumps(each.proposal, sort_keys=True) for each in race.candidates}
        at_random = len(ranked) < max(FEWEST_RANDOM, RANDOM_SHARE * race.most_runs / (3 * race.first_stage))
        seed, size = (self.settings.seed * 100_003 + len(known)) % 2**31, len(race.candidates)
        for proposal in islice(self.space.proposals(ranked, seed, at_random), MOST_TRIES):
            if (text := json.dumps(proposal, sort_keys=True)) not in known:
                known.add(text)
                if self._add(proposal):
                    self._proposals += [each.proposal for each in race.candidates[size:]]
                    self._keep()
                    return True
                del race.candidates[size + MOST_REFUSALS_KEPT :]
        return False

    def _keep(self, with_problems: bool = False) -> None:
        """Before a candidate's first run, so that no stored run is an orphan."""
        self.store.keep_proposals(self._proposals)
        self.store.adopt(self.plan, self._sources if with_problems else {})


def _in_order_of_paths(plan: RunPlan, origins: dict[str, tuple[int, Origin]]) -> list[Instance]:
    """The race shuffles this order, which must stay the same for a stored race to go on."""

    def place(instance: Instance) -> tuple[int, str]:
        entry, origin = origins[instance.name]
        return entry, plan.files[instance.file].path if instance.file else str(getattr(origin, "path", ""))

    return sorted(plan.instances, key=place)
