"""The results as the terminal shows them. The summary comes last, where the eye lands."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from runner.analysis.analysis import Analysis
from runner.report import result_tables
from runner.report.comparison_tables import baseline_tables
from runner.report.group_tables import group_tables
from runner.report.page import cpu_warning
from runner.report.paper_tables import paper_tables
from runner.report.proof_tables import proof_notes, proof_tables
from runner.report.scope import with_scope
from runner.report.table import with_short_labels
from runner.report.text_formats import as_plain_text
from runner.report.verdict import references_note, remarks, verdict
from solver.text import printable, shortened

MOST_LINES = 33  # with the lines before and after it, an experiment stays within 40
MOST_CAUSES, MOST_REMARKS = 9, 4
WIDTH = 200


def full_report(analysis: Analysis) -> Iterator[str]:
    results = analysis.results
    tables = [
        result_tables.instance_table(analysis),
        *group_tables(analysis),
        *paper_tables(analysis),
        *baseline_tables(analysis),
        *proof_tables(analysis),
        result_tables.metrics_table(analysis),
    ]
    tables = [with_scope(table, analysis) for table in (*tables, result_tables.summary_table(analysis))]
    for table in [*tables, result_tables.trouble_table(results)]:
        if table and table.rows:
            yield as_plain_text(with_short_labels(table, analysis.labels))
    yield from map(
        printable,
        [
            *remarks(analysis, len(analysis.summary)),
            *verdict(analysis),
            *filter(None, [references_note(analysis)]),
            *_closing(analysis),
        ],
    )


def short_report(analysis: Analysis) -> Iterator[str]:
    causes = result_tables.trouble_by_cause(analysis.results)
    if len(causes) > MOST_CAUSES:
        causes[MOST_CAUSES - 1 :] = [f"{len(causes) - MOST_CAUSES + 1} more causes are in runs.csv."]
    trouble = [*causes, *remarks(analysis, MOST_REMARKS)]
    headline, *sentences = verdict(analysis)
    words = [
        headline,
        *textwrap.wrap(" ".join(sentences), 120, max_lines=6, break_long_words=False, break_on_hyphens=False),
        *textwrap.wrap(references_note(analysis), 120, break_on_hyphens=False),
    ]
    words += _closing(analysis)

    room = max(MOST_LINES - len(trouble) - len(words) - 7, 2)
    summary = with_short_labels(
        result_tables.summary_table(analysis, len(analysis.summary) > room, is_short=True), analysis.labels
    )
    note = f"The best {room} of {len(summary.rows):,}. " * (len(summary.rows) > room) + analysis.labels.key
    rows = [[row[0]._replace(text=shortened(row[0].text)), *row[1:]] for row in summary.rows[:room]]
    yield from (shortened(printable(line), 2 * WIDTH) for line in trouble)
    yield "\n" * bool(trouble) + as_plain_text(replace(summary, rows=rows, note=shortened(note, WIDTH)))
    yield from map(printable, words)


def _closing(analysis: Analysis) -> list[str]:
    results = analysis.results
    lines = [result_tables.records_note(analysis, 3), cpu_warning(results), result_tables.outside_plan_note(results)]
    return [line for line in [*proof_notes(analysis), *lines, result_tables.state_of(results)] if line]
