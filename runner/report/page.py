"""report.html, and the same tables and figures as files to put in a paper."""

import base64
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from runner.analysis.analysis import Analysis
from runner.analysis.results import Results
from runner.report import result_tables
from runner.report.comparison_tables import baseline_tables, comparison_tables
from runner.report.group_tables import group_tables
from runner.report.latex import as_latex, latex_document, latex_figures
from runner.report.paper_tables import paper_tables
from runner.report.plot_choices import PlotChoices
from runner.report.proof_tables import proof_notes, proof_tables
from runner.report.scope import with_scope
from runner.report.table import Cell, Table, number, with_short_labels
from runner.report.text_formats import as_markdown
from runner.report.verdict import references_note, remarks, verdict
from runner.storage.store import write_whole
from solver.errors import listing

if TYPE_CHECKING:
    from runner.report.figure import Plot

MOST_FAILURE_ROWS = 500
MOST_LOGS, MOST_LOGS_SHOWN = 200, 10
HOW_TO_REPEAT = (
    "This file needs the instances and the code that it names. To pack them all, run `top-scatter archive . study.zip` "
    "in the folder of this page. Unpack that anywhere, and there run `top-scatter experiment.yaml --out again`. Runs "
    "without a time limit repeat exactly."
)
_VERSIONS = ["top-scatter", "python", "numpy", "numba", "ray", "pyvrp", "ortools", "pyvroom"]


@dataclass(frozen=True)
class Content:
    state: str
    verdict: list[str]  # a headline, and the sentences that qualify it
    notes: list[str]
    warnings: list[str]
    trouble: Table | None
    summary: Table
    sections: dict[str, list[Table]]
    plots: Iterable["Plot"]  # drawn as they are asked for
    exported: Sequence[Table] = ()  # but not on the page
    how_to_repeat: str = HOW_TO_REPEAT
    csv_files: Sequence[str] = ("runs.csv", "instances.csv", "summary.csv", "groups.csv")
    drawings: Callable[[], list[dict[str, Any]]] = list  # of the best routes, for the page's map


def write_page(analysis: Analysis, folder: Path, choices: PlotChoices) -> None:
    results = analysis.results
    summary, paper = result_tables.summary_table(analysis), paper_tables(analysis)
    by_instance = [result_tables.side_by_side_table(analysis), result_tables.instance_table(analysis)]
    sections = {
        "Groups": group_tables(analysis),
        "The baseline": baseline_tables(analysis),
        "Statistics": comparison_tables(analysis),
        "Bounds": proof_tables(analysis),
        "Measurements": [table for table in [result_tables.metrics_table(analysis)] if table.rows],
        "Instances": [table for table in by_instance if table and table.rows],
        "Alkhazaleh, Ayob and Ahmad": paper[1:] + paper[:1],
    }

    def finished(table: Table) -> Table:
        return with_short_labels(with_scope(table, analysis), analysis.labels)

    content = Content(
        result_tables.state_of(results),
        verdict(analysis),
        [
            references_note(analysis),
            *proof_notes(analysis),
            result_tables.records_note(analysis),
            result_tables.outside_plan_note(results),
        ],
        [*remarks(analysis, MOST_FAILURE_ROWS), cpu_warning(results)],
        result_tables.trouble_table(results),
        finished(summary),
        {title: list(map(finished, found)) for title, found in sections.items()},
        _plots(analysis, choices),
        list(map(finished, result_tables.journal_tables(analysis))),
        drawings=partial(_drawings, analysis, choices),
    )
    write_content(content, results, folder)


def _plots(analysis: Analysis, choices: PlotChoices) -> Iterator["Plot"]:
    from runner.report.plots import plots  # Matplotlib is slow to import

    yield from plots(analysis, choices)


def _drawings(analysis: Analysis, choices: PlotChoices) -> list[dict[str, Any]]:
    from runner.report.route_maps import route_drawings

    return [] if analysis.instances.empty else route_drawings(analysis, choices.map_instance)


def write_content(content: Content, results: Results, folder: Path) -> None:
    tables = [
        content.summary,
        *(table for section in content.sections.values() for table in section),
        *content.exported,
    ]
    exports = {f"{table.name}.tex": as_latex(table, results.name).encode() for table in tables}
    exports |= {f"{table.name}.md": as_markdown(table).encode() for table in tables}
    exports["all-tables.tex"] = latex_document(tables, results.name).encode()
    figures = []
    if wants_plots := os.getenv("TOP_NO_PLOTS", "0") in ("", "0"):
        from runner.report.figure import report_style
        from solver.itinerary.drawing import rendered

        with report_style():
            for plot in content.plots:
                exports |= {f"{plot.name}.{kind}": rendered(plot.figure, kind) for kind in ("svg", "pdf")}
                figures.append((plot, base64.b64encode(exports[f"{plot.name}.svg"]).decode()))
    if figures:
        captions = {plot.name: f"{plot.title}. {plot.note}" for plot, _ in figures}
        exports["all-figures.tex"] = latex_figures(captions).encode()
    _replace_exports(folder / "export", exports)
    logs = failure_logs(results)
    if logs or (folder / "logs").is_dir():
        _replace_exports(folder / "logs", {name: text.encode() for name, text in logs.items()})

    trouble = content.trouble
    if trouble and len(trouble.rows) > MOST_FAILURE_ROWS:
        trouble = replace(trouble, rows=trouble.rows[:MOST_FAILURE_ROWS], note="There are more: runs.csv has all.")
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = templates.get_template("report.html").render(
        name=results.name,
        content=content,
        trouble=trouble,
        logs=list(logs.items())[:MOST_LOGS_SHOWN],
        sections={title: found for title, found in content.sections.items() if found},
        figures=[(plot, picture) for plot, picture in figures if plot.name != "map"],
        drawings=content.drawings() if wants_plots else [],
        instances=len(results.instances),
        exports=exports.keys(),
        wants_plots=wants_plots,
        machines=_machines(results),
        files=dict.fromkeys((plan.file_name, plan.file_text) for plan in results.plans),
    )
    write_whole(folder / "report.html", page)


def failure_logs(results: Results) -> dict[str, str]:
    """What failed runs printed, by file name. Each cause comes once before any comes twice."""
    failures = results.failures
    turns = failures.groupby(["algorithm", "error"]).cumcount().sort_values(kind="stable").index[:MOST_LOGS]
    logs: dict[str, str] = {}
    for run in result_tables.records_of(failures.loc[turns]):
        name = re.sub(r"[^\w.=-]+", "_", f"{run.algorithm[:80]}-{run.instance[:80]}-seed{run.seed}", flags=re.ASCII)
        name += f"-{len(logs)}" * (f"{name}.log" in logs)
        texts = (text for text in (run.output, run.traceback) if isinstance(text, str))
        logs[f"{name}.log"] = "\n".join(
            [f"{run.algorithm} on {run.instance}, seed {run.seed}: {run.error}", *texts, ""]
        )
    return logs


def cpu_warning(results: Results) -> str:
    timed = [label for label, algorithm in results.algorithms.items() if algorithm.parameters.get("time_limit")]
    cpus = results.successes.loc[results.successes["algorithm"].isin(timed), "cpu"].unique()
    if len(cpus) < 2:
        return ""
    return f"Warning: timed runs came from different CPUs ({listing(cpus)}), so their scores are not comparable."


def _machines(results: Results) -> Table:
    rows, origin = [], ["cpu", "commit", *_VERSIONS]
    for _, runs in results.runs[["host", *origin]].groupby(origin, sort=False):
        first = runs.iloc[0]
        versions = ", ".join(f"{name} {first[name]}" for name in _VERSIONS if first[name])
        facts = (first["cpu"], listing(runs["host"].unique(), 3) or "not named", first["commit"] or "unknown", versions)
        rows.append([*map(Cell, facts), number(len(runs))])
    return Table("machines", "Machines and versions", ["CPU", "Hosts", "Commit", "Versions", "Runs"], rows, "", 4)


def _replace_exports(folder: Path, exports: dict[str, bytes]) -> None:
    """Removes what an earlier report wrote and this one does not, since a stale table could end up in a paper."""
    index = folder / ".written"
    earlier = index.read_text().split() if index.exists() else []
    for name, content in exports.items():
        write_whole(folder / name, content)
    for name in set(earlier) - exports.keys():
        (folder / Path(name).name).unlink(missing_ok=True)
    write_whole(index, "\n".join(exports))
