"""Gives a plan the keys under which a store already has its runs."""

import os
from contextlib import suppress
from dataclasses import replace

from runner.execution.readings import PATTERN
from runner.output.messages import tell
from runner.reuse.outdated import outdated_readings
from runner.solvers import command_line, own_code
from runner.solvers.fingerprints import fingerprint_of, text_fingerprint
from runner.storage.run_plan import BUILT, Algorithm, Instance, RunPlan, SolverCode, short_hash
from runner.storage.store import Store
from solver.errors import listing
from solver.text import printable


class History:
    """What a store has been asked for so far."""

    def __init__(self, store: Store) -> None:
        self.store, self.plans = store, store.earlier_plans()
        self._old_keys = store.keys_before_format_5()
        self._fingerprints: dict[str, str] = {}
        self._by_code: dict[str, list[Algorithm]] = {}  # by today's fingerprint, the latest first
        self._by_behaviour: dict[str, dict[str, list[Algorithm]]] = {}  # by the key of the code that asked
        for plan in self.plans:
            today = {key: self.fingerprint(code) for key, code in plan.solvers.items()}
            for each in plan.algorithms:
                self._by_code.setdefault(today[plan.code_of(each).key], []).append(each)

    def fingerprint(self, code: SolverCode) -> str:
        """What stored code would get today."""
        if (key := short_hash(code.key, code.sources, code.files)) not in self._fingerprints:
            self._fingerprints[key] = code.fingerprint
            with suppress(OSError):
                found = fingerprint_of(code, lambda name: self.store.file_path(code.files[name]).read_bytes())
                self._fingerprints[key] = found
        return self._fingerprints[key]

    def applied_to(self, plan: RunPlan) -> RunPlan:
        algorithms = self.with_stored_keys([(each, plan.code_of(each)) for each in plan.algorithms])
        plan = replace(plan, algorithms=algorithms, instances=self._with_stored_digests(plan))
        outdated = outdated_readings(self.store, plan)
        known = set(self.plans[0].outdated if self.plans else ())
        if names := sorted({name for key, names in outdated.items() if key not in known for name in names}):
            shown = listing((name.replace(PATTERN, "/") for name in names), 4)
            tell(printable(f"Changed since stored runs read them: {shown}."))
        return replace(plan, outdated=sorted(outdated))

    def with_stored_keys(self, algorithms: list[tuple[Algorithm, SolverCode]]) -> list[Algorithm]:
        """Those that have kept their name choose first, and no two get the same key."""
        keys: dict[int, str] = {}
        taken: set[str] = set()
        for may_be_renamed in (False, True):
            for place, (algorithm, code) in enumerate(algorithms):
                free = (key for key in self._keys_for(algorithm, code, may_be_renamed) if key not in taken)
                if place not in keys and (key := next(free, None)):
                    keys[place] = key
                    taken.add(key)
        for place, (algorithm, _) in enumerate(algorithms):
            key = algorithm.key
            while place not in keys and key in taken:  # another has had this name
                key = short_hash(key)
            keys.setdefault(place, key)
        return [
            each if keys[n] == each.key else replace(each, stored_key=keys[n]) for n, (each, _) in enumerate(algorithms)
        ]

    def _keys_for(self, algorithm: Algorithm, code: SolverCode, may_be_renamed: bool) -> list[str]:
        if not self.plans:
            return []
        if code.key not in self._by_behaviour:
            found = self._by_behaviour[code.key] = {}
            # Up to format 5, a fingerprint left out the build. Its commit is part of the behaviour.
            for fingerprint in dict.fromkeys([code.fingerprint, code.fingerprint.partition(BUILT)[0]]):
                for each in self._by_code.get(fingerprint, ()):
                    found.setdefault(behaviour(each, code), []).append(each)
        alike = self._by_behaviour[code.key].get(behaviour(algorithm, code), [])
        owners = {each.key: each.entry for each in reversed(alike)}  # the last name that each key had
        keys = [each.key for each in alike if may_be_renamed or owners[each.key] == algorithm.entry]
        if self._old_keys:
            old = replace(algorithm, fingerprint=text_fingerprint(code)).key
            if old in self._old_keys and old not in owners:
                keys.append(old)
        return keys

    def _with_stored_digests(self, plan: RunPlan) -> list[Instance]:
        """The digest of an instance of a user's own problem covers the fingerprint that its module had then."""
        if plan.problem is None or not self._old_keys:
            return plan.instances
        codes = [each.problem for each in self.plans if each.problem]
        earlier = [code.fingerprint for code in codes if self.fingerprint(code) == plan.problem.fingerprint]
        fingerprints = list(dict.fromkeys([*earlier, text_fingerprint(plan.problem)]))

        def stored(instance: Instance) -> Instance:
            file = plan.files[str(instance.file)]
            twins = (replace(instance, digest=file.digest_for(each, instance.member)) for each in fingerprints)
            return next((twin for twin in twins if twin.key in self._old_keys), instance)

        return list(map(stored, plan.instances))


def behaviour(algorithm: Algorithm, code: SolverCode) -> str:
    """All that decides what its records hold, beyond the fingerprint. Neither its name nor its spelling does."""

    def plain(value: object) -> object:
        is_file = isinstance(value, str) and os.path.normpath(value) in code.files
        return os.path.normpath(str(value)) if is_file else value

    defaults = replace(algorithm, parameters=code.defaults).values
    values = {name: plain(value) for name, value in (defaults | algorithm.values).items()}
    if algorithm.solver == command_line.NAME:
        values["command"] = list(map(plain, command_line.words_of(values["command"])))
    function = algorithm.solver.rpartition(":")[2]
    module = own_code.module_of(algorithm.solver)
    return short_hash(
        module, function, algorithm.commit, values, algorithm.batch, algorithm.metrics, algorithm.progress
    )
