"""What `load_runs` returns."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from runner.analysis.aggregate import with_progress_figures
from runner.analysis.limit_violations import limit_violations
from runner.analysis.results import load_results
from runner.analysis.run_table import rows_by_key, table_of, unpacked
from runner.storage.merging import stores_in
from solver import InputError


def read_runs(folders: list[Path], everything: bool) -> pd.DataFrame:
    if not folders:
        raise InputError("Name at least one result folder.")
    results = load_results(stores_in(folders), without=())
    if everything:
        planned = {run.key for plan in results.plans for run in plan.runs()}
        rows = rows_by_key(results.stores, results.plans)
        runs = with_progress_figures(table_of(list(rows.values())), results.references["reference"], results.sign)
        results = replace(results, runs=runs.assign(in_plan=[key in planned for key in rows]))
    return unpacked(results.runs).join(limit_violations(results).runs)
