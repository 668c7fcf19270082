"""What a race showed: in words, as a page and as files."""

import shlex
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from runner.analysis.analysis import Analysis
from runner.analysis.results import load_results
from runner.output.messages import RunnerError, tell
from runner.report.csv_files import as_csv, write_runs
from runner.report.figure import WIDTH, Plot
from runner.report.page import Content, cpu_warning, write_content
from runner.report.result_tables import MOST_ROWS, trouble_by_cause
from runner.report.table import Cell, Table, gap_cell, gap_text, number, p_clause
from runner.report.text_formats import as_plain_text
from runner.storage.run_plan import value_text
from runner.storage.store import write_whole
from runner.tuning.best_file import best_file
from runner.tuning.race import SIGNIFICANCE, Standing, p_of_lead
from runner.tuning.tuner import Tuner
from solver.errors import listing
from solver.itinerary.drawing import COLOURS
from solver.text import counted, printable, shortened

MOST_SHOWN, MOST_PANELS = 6, 9
FEWEST_FOR_IMPORTANCE = 8  # candidates


def report(tuner: Tuner) -> None:
    race, folder = tuner.race, tuner.store.folder
    analysis = Analysis(load_results([tuner.store], [tuner.plan]))
    write_runs(analysis, folder)
    causes = trouble_by_cause(analysis.results, with_missing=False)[:MOST_SHOWN]
    if (winner := race.winner()) is None or winner.candidate.algorithm is None:
        (folder / "best.yaml").unlink(missing_ok=True)
        raise RunnerError("\n".join(map(printable, ["Every candidate failed, so there is no winner.", *causes])))
    standings = sorted(race.standings(), key=lambda each: each.candidate is not winner.candidate)
    defaults = next((each for each in standings if not each.candidate.proposal), None)
    verdict = _verdict(winner, defaults, tuner.reference)
    write_whole(
        folder / "best.yaml",
        best_file(tuner, winner.candidate.algorithm, defaults.candidate.algorithm if defaults else None, verdict),
    )
    verdict.append(
        "That is on the instances that chose it. For the test, "
        f"run: top-scatter {shlex.quote(str(folder / 'best.yaml'))}"
    )

    losers = sum(bool(each.error) for each in standings)
    state = (
        f"{race.spent:,} of {counted(race.most_runs, 'run')} went to "
        f"{counted(len(standings), 'candidate')}, of which {losers:,} failed or were invalid."
    )
    warnings = [*causes, *_violations(analysis, winner), cpu_warning(analysis.results)]
    if race.set_aside:
        warnings.append(f"Set aside, as every run on it failed: {listing(sorted(race.set_aside))}.")
    table, importance = _candidates(standings, tuner.reference), _importance(tuner)
    frame = pd.DataFrame(
        [[cell.text for cell in row] for row in table.rows], columns=["algorithm", "error", "runs", "gap", "winner_gap"]
    )
    write_whole(folder / "candidates.csv", as_csv(frame.replace("–", "").join(_plain_columns(standings, tuner))))
    how = (
        "Keep this file beside the instances and the code that it names, and run `top-scatter tune FILE --out again`. "
        "With several workers, the order of results varies the race."
    )
    content = Content(
        state,
        verdict,
        [],
        warnings,
        None,
        table,
        {"Parameters": [importance]},
        _plots(tuner, standings),
        (),
        how,
        ("runs.csv", "candidates.csv"),
    )
    write_content(content, analysis.results, folder)

    rows = [
        [row[0]._replace(text=shortened(row[0].text)), row[1]._replace(text=shortened(row[1].text, 30)), *row[2:]]
        for row in table.rows[:MOST_SHOWN]
    ]
    print(as_plain_text(Table(table.name, "The leaders", table.headings, rows, text_columns=2)))
    print(as_plain_text(importance) if importance.rows else importance.note)
    print("\n".join(printable(line) for line in [*warnings, state, *verdict] if line), flush=True)
    tell(f"Report: {folder / 'report.html'}")


def _verdict(winner: Standing, defaults: Standing | None, reference: str) -> list[str]:
    if not winner.candidate.proposal:
        return [
            f"No setting was better than the {reference}.",
            f"They won the race, over {counted(len(winner.gaps), 'run')}.",
        ]
    headline = f"The winner is {_name(winner)}."
    if defaults is None:
        return [headline, "The solver has no defaults to compare it with. Give `start` in the `tune` block."]
    if defaults.error or not defaults.gaps:
        return [headline, f"The {reference} {f'failed: {defaults.error}' if defaults.error else 'did not run'}."]
    shared = min(len(winner.gaps), len(defaults.gaps))
    lead, p = defaults.mean(shared) - winner.mean(shared), p_of_lead(winner, defaults)
    figures = f"in the {counted(shared, 'run')} that they share, it leads by {gap_text(lead)} points of gap"
    if p < SIGNIFICANCE:
        return [headline, f"It beat the {reference}: {figures} ({p_clause(p)}, not corrected for the choice)."]
    return [headline, f"It is not shown to be better than the {reference}: {figures}, which could be chance."]


def _violations(analysis: Analysis, winner: Standing) -> list[str]:
    remark = winner.candidate.algorithm and analysis.violations.remarks.get(winner.candidate.algorithm.label)
    return [f"Warning: the winner {remark}."] if remark else []


def _name(standing: Standing) -> str:
    return ", ".join(f"{key}={value_text(value)}" for key, value in standing.candidate.proposal.items())


def _candidates(standings: list[Standing], reference: str) -> Table:
    winner, rows = standings[0], []
    for each in standings[:MOST_ROWS]:
        fate = each.error or ("won" if each is winner else "dropped")
        beside = winner.mean(len(each.gaps)) if 0 < len(each.gaps) <= len(winner.gaps) else np.nan
        rows.append(
            [
                Cell(_name(each) or reference, is_best=each is winner),
                Cell(fate),
                number(len(each.candidate.started)),
                gap_cell(each.mean()),
                gap_cell(beside),
            ]
        )
    note = (
        "A gap is the shortfall from the best score in the race. Candidates stopped "
        "at different points, so compare each with the winner on the same runs."
    )
    return Table("summary", "Candidates", ["Setting", "Fate", "Runs", "Mean gap %", "Winner's there %"], rows, note, 2)


def _plain_columns(standings: list[Standing], tuner: Tuner) -> pd.DataFrame:
    """The released column `error` holds the fate too."""
    rows = [
        {"fate": "won" if not place else "invalid" if each.candidate.refusal else "failed" if each.error else "dropped"}
        | {"cause": each.error}
        | {
            f"parameter_{key}": value_text(value)
            for key, value in (each.candidate.proposal or tuner.space.start).items()
        }
        for place, each in enumerate(standings[:MOST_ROWS])
    ]
    return pd.DataFrame(rows)


def _importance(tuner: Tuner) -> Table:
    ranked, shares = tuner.ranked_proposals(), {}
    means = {
        each.mean(tuner.race.first_stage) for each in tuner.race.standings() if len(each.gaps) >= tuner.race.first_stage
    }
    note = f"To tell which parameters matter takes {FEWEST_FOR_IMPORTANCE} candidates, and scores that differ."
    if len(ranked) >= FEWEST_FOR_IMPORTANCE and len(means) > 1:
        shares, note = (
            tuner.space.importance(ranked),
            "By how closely the best quarter of the candidates agree on it. With few candidates this is rough.",
        )
    rows = [[Cell(key), number(100 * share, 0)] for key, share in shares.items()]
    return Table("importance", "Which parameters mattered", ["Parameter", "Importance %"], rows, note)


def _plots(tuner: Tuner, standings: list[Standing]) -> Iterator[Plot]:
    winner, figure = standings[0], Figure(figsize=(WIDTH, 2.6))
    axes = figure.subplots()
    for each in reversed([each for each in standings[:300] if each.gaps]):
        behind = np.subtract(each.gaps[: len(winner.gaps)], winner.gaps[: len(each.gaps)])
        rounds = np.arange(1, len(behind) + 1)
        label = "winner" if each is winner else None if each.candidate.proposal else tuner.reference
        colour = {"winner": COLOURS[0], tuner.reference: COLOURS[1], None: "#b0b0b0"}[label]
        axes.plot(
            rounds,
            behind.cumsum() / rounds,
            color=colour,
            label=label,
            marker="o",
            markersize=3,
            markevery=[-1],
            zorder=3 if label else 2,
            linewidth=1.8 if label else 0.7,
        )
    axes.set(xlabel="Runs", ylabel="Points of gap behind the winner")
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    yield Plot("race", "The race", "Each line is a candidate, and ends where it was dropped. Lower is better.", figure)

    keys, stage = list(tuner.space.distributions)[:MOST_PANELS], tuner.race.first_stage
    figure = Figure(figsize=(WIDTH, 0.2 + 1.5 * ((len(keys) + 1) // 2)))
    for index, key in enumerate(keys, 1):
        axes = figure.add_subplot(
            (len(keys) + 1) // 2, min(len(keys), 2), index, xlabel=shortened(key, 22), ylabel="Mean gap %"
        )
        shown = [each for each in reversed(standings) if key in each.candidate.proposal and len(each.gaps) >= stage]
        values = [tuner.space.position_of(key, each.candidate.proposal[key]) for each in shown]
        axes.scatter(
            values,
            [each.mean(stage) for each in shown],
            14,
            [COLOURS[0] if each is winner else "#999999" for each in shown],
        )
        if choices := tuner.space.choices.get(key):
            axes.set_xticks(
                range(len(choices)),
                [shortened(value_text(choice), 14) for choice in choices],
                rotation=90 * (len(choices) > 2),
            )
        elif getattr(tuner.space.distributions[key], "log", False):
            axes.set_xscale("log")
    yield Plot(
        "parameters",
        "Each parameter",
        f"Every candidate on the first {counted(stage, 'run')}. The winner is blue.",
        figure,
    )
