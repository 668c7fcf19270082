"""The results as the terminal shows them. The summary comes last, where the eye lands."""

from collections.abc import Iterator

from runner.analysis.study import Study
from runner.messages import printable
from runner.report import result_tables
from runner.report.comparison_tables import verdict
from runner.report.page import cpu_warning
from runner.report.paper_tables import paper_tables
from runner.report.text_formats import as_plain_text

MOST_ROWS = 400


def terminal_report(study: Study) -> Iterator[str]:
    paper = paper_tables(study)
    if 0 < len(study.instances) <= MOST_ROWS:
        has_all_rows = paper and len(paper[0].rows) == len(study.instances)
        for table in paper[:1] if has_all_rows else [result_tables.instance_table(study), *paper[:1]]:
            yield as_plain_text(table)
    elif len(study.instances):
        yield f"Max, min, avg and SD for all {len(study.instances):,} rows are in instances.csv and the report.\n"
    for table in paper[1:]:
        yield as_plain_text(table)
    yield as_plain_text(result_tables.summary_table(study))
    if trouble := result_tables.trouble_table(study.results):
        yield as_plain_text(trouble)
    remarks = [result_tables.records_note(study), cpu_warning(study.results)]
    remarks += [result_tables.outside_plan_note(study.results), result_tables.state_of(study.results)]
    yield from (printable(line) for line in [*verdict(study), *remarks] if line)
