"""Whether each algorithm kept to its time and its cores, and told the truth on the way."""

from dataclasses import dataclass

import pandas as pd

from runner.analysis.results import Results, load_results
from runner.execution.run_folder import MOST_KEPT_BYTES, MOST_KEPT_FILES
from runner.storage.run_plan import Run, RunPlan
from runner.storage.store import Store
from solver.errors import listing
from solver.text import counted

ALLOWED_FACTOR, ALLOWED_SECONDS = 1.2, 0.05  # clocks and busy machines explain this much
HABIT = 0.1  # of an algorithm's runs; fewer may be the machine's fault
GROSS_FACTOR, GROSS_SECONDS = 2.0, 1.0  # even one such run is not
LOW_CPU, LOW_CPU_FOR_EACH_THREAD = 0.75, 0.55  # cores
LOW_CPU_SECONDS = 0.02  # less is within a clock's noise
LIMIT_USED = 0.8  # a run that ends earlier lost no score to a busy machine, although its time is too long


@dataclass(frozen=True)
class LimitViolations:
    runs: pd.DataFrame  # over_time, over_cores and low_cpu, for each run
    unfair: dict[str, str]  # by label: what gave it an advantage
    remarks: dict[str, str]  # by label: that, and whatever else a reader must know


def limit_violations(results: Results) -> LimitViolations:
    runs = results.successes
    cores = _cores(results)
    measures = {
        "over_time": (runs["seconds"], runs["time_limit"], "passed its time limit", "times the limit"),
        "over_cores": (runs["cpu_seconds"], runs["seconds"] * cores, "used more cores than given", "times as many"),
    }
    flags = pd.DataFrame(False, index=results.runs.index, columns=list(measures))
    unfair: dict[str, list[str]] = {}
    for name, (used, allowed, fault, unit) in measures.items():
        is_over = used > ALLOWED_FACTOR * allowed + ALLOWED_SECONDS
        flags.loc[is_over.index, name] = is_over
        is_gross = used > GROSS_FACTOR * allowed + GROSS_SECONDS
        table = pd.DataFrame({"over": is_over, "gross": is_gross, "ratio": (used / allowed).where(is_over)})
        for label, rows in table.groupby(runs["algorithm"], sort=False) if is_over.any() else ():
            if rows["over"].mean() > HABIT or rows["gross"].any():
                how = f"in {rows['over'].sum():,} of {len(rows):,} runs ({rows['ratio'].mean():.1f} {unit})"
                unfair.setdefault(str(label), []).append(f"{fault} {how}")
    remarks = {label: list(faults) for label, faults in unfair.items()}
    for label, count in runs.loc[runs["false_progress"], "algorithm"].value_counts(sort=False).items():
        remark = f"reported progress above its checked score in {count:,} runs, whose progress is not plotted"
        remarks.setdefault(str(label), []).append(remark)
    for label, count in runs.loc[runs["rescored"], "algorithm"].value_counts(sort=False).items():
        remark = f"has {counted(count, 'rescored run')}, solved under an earlier version of the problem's code"
        remarks.setdefault(str(label), []).append(remark)
    flags["low_cpu"] = (is_low := _has_low_cpu(results)).reindex(flags.index, fill_value=False)
    seconds = runs.groupby("algorithm")["seconds"].sum()
    for label, rows in runs[is_low].groupby("algorithm", sort=False):
        is_cut_short = _used_its_limit(rows)
        if not is_cut_short.any() and rows["seconds"].sum() < HABIT * seconds[str(label)]:
            continue  # they are flagged, but hardly move a mean
        remarks.setdefault(str(label), []).append(
            f"got little CPU time in {counted(len(rows), 'timed run' if is_cut_short.all() else 'run')} "
            f"({rows['cpu_seconds'].sum() / (rows['seconds'] * cores[rows.index]).sum():.0%} of its cores). That is "
            "expected if it sleeps, waits for a GPU or leaves threads idle. Otherwise the machine was busy or the job "
            "was suspended, so that times are too long and timed scores too low. --redo-low-cpu makes "
            "those runs again"
        )
    for column, remark in (
        ("ignored", "returned {}, which is not kept (only numbers are, one for each name)"),
        ("unmatched", "printed no number that matches {} in some runs"),
        (
            "not_kept",
            f"wrote {{}} beyond the {MOST_KEPT_BYTES // 10**6} MB or {MOST_KEPT_FILES:,} files that a run keeps",
        ),
    ):
        for label, found in runs.dropna(subset=column).groupby("algorithm", sort=False)[column]:
            names = listing(sorted({name for names in found for name in names}), 4)
            remarks.setdefault(str(label), []).append(remark.format(names))
    for label, seen in results.runs.dropna(subset="untracked").groupby("algorithm", sort=False)["untracked"]:
        names = listing(sorted({name for names in seen for name in names}), 4)
        remarks.setdefault(str(label), []).append(f"has runs of an earlier release, which kept no version of {names}")
    return LimitViolations(
        flags, *({label: "; ".join(texts) for label, texts in found.items()} for found in (unfair, remarks))
    )


def next_attempts(store: Store, plan: RunPlan) -> dict[str, int]:
    """By key, for the runs with low CPU time."""
    results = load_results([store], [plan])
    low = results.successes[_has_low_cpu(results)]
    return {
        Run(results.algorithms[label], results.instances[name], seed).key: attempt + 1
        for label, name, seed, attempt in low[["algorithm", "instance", "seed", "attempt"]].itertuples(index=False)
    }


def _cores(results: Results) -> "pd.Series[float]":
    threads = {label: each.threads for label, each in results.algorithms.items()}
    return results.successes["algorithm"].map(threads).astype(float)


def _has_low_cpu(results: Results) -> "pd.Series[bool]":
    runs = results.successes
    cores = _cores(results).where(_used_its_limit(runs), 1.0)  # a search without a limit may leave threads idle
    return (
        runs["cpu_seconds"] < runs["seconds"] * (LOW_CPU_FOR_EACH_THREAD * cores).clip(lower=LOW_CPU) - LOW_CPU_SECONDS
    )


def _used_its_limit(runs: pd.DataFrame) -> "pd.Series[bool]":
    return runs["seconds"] >= LIMIT_USED * runs["time_limit"]
