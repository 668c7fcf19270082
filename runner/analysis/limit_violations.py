"""Whether each algorithm kept to its time and its cores, and told the truth on the way."""

from dataclasses import dataclass

import pandas as pd

from runner.analysis.results import Results
from solver.errors import listing

ALLOWED_FACTOR, ALLOWED_SECONDS = 1.2, 0.05  # clocks and busy machines explain this much
HABIT = 0.1  # of an algorithm's runs; fewer may be the machine's fault
GROSS_FACTOR, GROSS_SECONDS = 2.0, 1.0  # even one such run is not


@dataclass(frozen=True)
class LimitViolations:
    runs: pd.DataFrame  # over_time and over_cores, for each run
    unfair: dict[str, str]  # by label: what gave it an advantage
    remarks: dict[str, str]  # by label: that, and whatever else a reader must know


def limit_violations(results: Results) -> LimitViolations:
    runs = results.successes
    cores = runs["algorithm"].map({label: each.threads for label, each in results.algorithms.items()}).astype(float)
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
    for label, seen in results.runs.dropna(subset="untracked").groupby("algorithm", sort=False)["untracked"]:
        names = listing(sorted({name for names in seen for name in names}), 4)
        remarks.setdefault(str(label), []).append(f"used {names}, not tracked for changes (name it under `files:`)")
    return LimitViolations(
        flags, *({label: "; ".join(texts) for label, texts in found.items()} for found in (unfair, remarks))
    )
