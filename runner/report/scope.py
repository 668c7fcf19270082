"""Sentences on what the gaps are taken to, and on what they leave out. Every verdict, table and figure carries them."""

import re
from dataclasses import replace

from runner.analysis.analysis import Analysis
from runner.analysis.references import FOUND
from runner.report.table import Table
from solver.text import counted

_RESTS_ON_GAPS = re.compile("gap|best count|lead|best known|baseline", re.IGNORECASE)


def scope_of(analysis: Analysis) -> list[str]:
    instances = analysis.instances.drop_duplicates("instance")
    has_gap, sentences = instances["gap_avg"].notna(), []
    if found := int((has_gap & (instances["best_known_source"] == FOUND)).sum()):
        which = f"{found:,} of the {has_gap.sum():,} instances" if found < has_gap.sum() else counted(found, "instance")
        sentences.append(f"On {which}, no score is published, so gaps there are to the best found in this experiment.")
    left_out = {"no best-known score": instances["best_known"].isna().sum() * analysis.has_reference}
    left_out["a best-known score of 0"] = (~has_gap & instances["best_known"].notna()).sum()
    for cause, count in left_out.items():
        if count:
            sentences.append(f"Gaps and best counts leave out {counted(count, 'instance')} with {cause}.")
    return sentences + seeds_of(analysis)


def seeds_of(analysis: Analysis) -> list[str]:
    if not analysis.results.fewer_seeds:
        return []
    spare = sum(analysis.results.planned.values()) - sum(analysis.planned.values())
    return [
        "The algorithms have unequal seeds, so they are compared on those that they share, or on equally many if they "
        f"share none. That leaves out {counted(spare, 'run')}, which runs.csv has."
    ]


def with_scope(table: Table, analysis: Analysis) -> Table:
    rests_on_gaps = _RESTS_ON_GAPS.search(" ".join([table.title, *table.headings])) and not table.has_own_reference
    return replace(table, note=" ".join([table.note, *(scope_of if rests_on_gaps else seeds_of)(analysis)]).strip())
