"""Who runs next. All candidates go through one order of instances and seeds, so every comparison is paired.

First, newcomers run a few rounds, and the best third of those that reach a stage go on to twice as many (asynchronous
successive halving, after Li and others). Then the few best race on, until a paired t-test drops them, as in irace.
Every decision follows from the stored runs, so a race can go on after any interruption.
"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy import special

from runner.storage.run_plan import Algorithm, Instance, Run
from runner.storage.store import Record
from runner.tuning.space import Proposal

EXPLORING_SHARE = 0.7  # of the runs
PROMOTED_SHARE = 1 / 3
FINALISTS = 4
FEWEST_FOR_A_TEST, SIGNIFICANCE = 5, 0.05
WITNESSES = 3  # candidates that fail on one instance alone, before the instance is blamed
Round = tuple[str, int]  # an instance's name and a seed


@dataclass(eq=False)
class Candidate:
    proposal: Proposal
    algorithm: Algorithm | None  # None if the solver refuses the setting
    refusal: str = ""
    scores: dict[Round, float] = field(default_factory=dict)  # times the sign, so that higher is better
    errors: dict[Round, str] = field(default_factory=dict)
    started: set[Round] = field(default_factory=set)


@dataclass(frozen=True)
class Standing:
    candidate: Candidate
    gaps: list[float]  # in the rounds that it has completed, from the first; in percent of the best score seen
    error: str

    def mean(self, rounds: int | None = None) -> float:
        return math.fsum(self.gaps[:rounds]) / len(self.gaps[:rounds]) if self.gaps else math.nan


class Race:
    def __init__(
        self, instances: Sequence[Instance], seeds: Sequence[int], most_runs: int, seed: int, sign: int = 1
    ) -> None:
        self.instances = {each.name: each for each in random.Random(seed).sample(list(instances), len(instances))}
        self._all_rounds = [
            (name, each) for each in seeds[: most_runs // len(instances) + 1] for name in self.instances
        ]
        self.most_runs, self.spent = most_runs, 0
        self.first_stage = min(max(round(most_runs ** (1 / 3) / 2), 2), 6, len(self._all_rounds))
        self.candidates: list[Candidate] = []
        self._best: dict[str, float] = {}
        self._sign = sign

    def start(self, candidate: Candidate, round_: Round) -> Run:
        assert candidate.algorithm is not None
        self.spent += round_ not in candidate.started
        candidate.started.add(round_)
        return Run(candidate.algorithm, self.instances[round_[0]], round_[1])

    def enter(self, candidate: Candidate, record: Record) -> None:
        self.start(candidate, round_ := (record["instance"], record["seed"]))
        if record["status"] == "ok":
            candidate.scores[round_] = score = self._sign * record["score"]
            self._best[round_[0]] = max(score, self._best.get(round_[0], score))
        else:
            candidate.errors[round_] = record["error"]

    @property
    def set_aside(self) -> set[str]:
        """Instances on which no run succeeds, although those candidates work on others."""
        failures = Counter(
            name for each in self.candidates if each.scores for name in {name for name, _ in each.errors}
        )
        return {name for name, count in failures.items() if count >= WITNESSES and name not in self._best}

    @property
    def rounds(self) -> list[Round]:
        set_aside = self.set_aside
        return [each for each in self._all_rounds if each[0] not in set_aside]

    def standings(self) -> list[Standing]:
        """Best first: by the stage reached, and then by the mean gap up to it. Those that failed come last."""
        rounds, set_aside, found = self.rounds, self.set_aside, []
        for candidate in self.candidates:
            gaps = []
            for round_ in rounds:
                if round_ not in candidate.scores:
                    break
                best, score = self._best[round_[0]], candidate.scores[round_]
                gaps.append(100 * (best - score) / abs(best or score or 1.0))
            errors = (error for (name, _), error in candidate.errors.items() if name not in set_aside)
            found.append(Standing(candidate, gaps, candidate.refusal or next(errors, "")))
        stages = self._stages(len(rounds))

        def order(standing: Standing) -> tuple[bool, int, float]:
            stage = max((size for size in stages if size <= len(standing.gaps)), default=0)
            return bool(standing.error), -stage, standing.mean(stage) if stage else 0.0

        return sorted(found, key=order)

    def winner(self) -> Standing | None:
        """Of those that ran nearly as long as any, the best on the rounds that they share. The defaults win a tie."""
        alive = [each for each in self.standings() if each.gaps and not each.error]
        longest = max((len(each.gaps) for each in alive), default=0)
        last = [each for each in alive if len(each.gaps) >= 0.7 * longest]
        shared = min((len(each.gaps) for each in last), default=0)
        return min(last, key=lambda each: (each.mean(shared), bool(each.candidate.proposal)), default=None)

    def next_run(self, may_explore: bool) -> Run | None:
        """None if no candidate has earned another run. If it may explore, a newcomer is then due."""
        if self.spent >= self.most_runs:
            return None
        rounds, standings = self.rounds, self.standings()
        alive = [each for each in standings if not each.error]
        is_late = not may_explore or self.spent >= EXPLORING_SHARE * self.most_runs
        wishes = [
            (each, self.first_stage)
            for each in standings
            if not each.candidate.refusal and not (each.error and self._is_blamed(each.candidate))
        ]
        wishes += [(each, len(rounds)) for each in self._finalists(alive)] if is_late else []
        stages = self._stages(len(rounds))
        for stage, following in reversed(list(pairwise(stages))):
            arrived = sorted((each for each in alive if len(each.gaps) >= stage), key=lambda each: each.mean(stage))
            wishes += [(each, following) for each in arrived[: int(PROMOTED_SHARE * len(arrived) + 0.34)]]
        for standing, goal in wishes:
            if waiting := [each for each in rounds[:goal] if each not in standing.candidate.started]:
                return self.start(standing.candidate, waiting[0])
        return None

    def _is_blamed(self, candidate: Candidate) -> bool:
        """A failure where nobody has succeeded may yet be the instance's fault."""
        return len(candidate.errors) > 1 or any(name in self._best for name, _ in candidate.errors)

    def _finalists(self, alive: list[Standing]) -> list[Standing]:
        """The one with the fewest runs first. A lone one needs no more."""
        chosen = [
            each for place, each in enumerate(alive) if each.gaps and (place < FINALISTS or not each.candidate.proposal)
        ]
        chosen = [each for each in chosen if not any(p_of_lead(other, each) < SIGNIFICANCE for other in chosen)]
        return sorted(chosen, key=lambda each: len(each.candidate.started)) if len(chosen) > 1 else []

    def _stages(self, rounds: int) -> list[int]:
        return sorted({min(self.first_stage << step, rounds) for step in range(rounds.bit_length() + 1)})


def p_of_lead(one: Standing, other: Standing) -> float:
    """A one-sided paired t-test of whether `one` is the better."""
    leads = np.array([theirs - ours for ours, theirs in zip(one.gaps, other.gaps, strict=False)])
    if len(leads) < FEWEST_FOR_A_TEST or leads.mean() <= 0:
        return 1.0
    error = leads.std(ddof=1) / math.sqrt(len(leads))
    return float(special.stdtr(len(leads) - 1, -leads.mean() / error)) if error else 0.0
