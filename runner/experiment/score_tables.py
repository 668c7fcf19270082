"""A user's tables of scores by instance: best-known values, and another paper's results."""

from dataclasses import replace
from pathlib import Path

from runner.output.messages import tell
from runner.storage.run_plan import RunPlan
from solver import InputError
from solver.errors import listing
from solver.formats import Table, column_name, looks_numeric, read_table

_INSTANCE = ("instance", "instances", "instance_name", "name", "problem", "id")
_BEST_KNOWN = ("best_known", "best_known_score", "bks", "best", "optimum", "score", "value")
_NO_SCORE = ("", "-", "–", "na", "n/a")


def with_score_tables(plans: list[RunPlan], best_known: Path | None, compare: Path | None) -> list[RunPlan]:
    names = {instance.name for plan in plans for instance in plan.instances}
    if best_known:
        table, name_column = _read(best_known)
        headings = [column_name(cell) for cell in table.header.cells]
        column = next((headings.index(name) for name in _BEST_KNOWN if name in headings), None)
        if column is None:
            raise InputError(f"{table.header.place}: there is no best_known column.")
        scores = _scores(best_known, table, name_column, [column], names)[table.header.cells[column]]
        plans = [_with_best_known(plan, scores) for plan in plans]
    if compare:
        table, name_column = _read(compare)
        columns = [
            column
            for column, heading in enumerate(table.header.cells)
            if heading and column != name_column and any(looks_numeric(row.cells[column]) for row in table.rows)
        ]
        if not columns:
            raise InputError(f"{table.header.place}: there is no column of scores. Give one for each method.")
        published = _scores(compare, table, name_column, columns, names)
        plans = [replace(plan, published=published) for plan in plans]
    return plans


def _with_best_known(plan: RunPlan, scores: dict[str, float]) -> RunPlan:
    instances = [replace(known, best_known=scores.get(known.name, known.best_known)) for known in plan.instances]
    return replace(plan, instances=instances)


def _read(path: Path) -> tuple[Table, int]:
    def likeness(cells: list[str]) -> int:
        return int(sum(map(bool, cells)) > 1 and any(column_name(cell) in _INSTANCE for cell in cells))

    table = read_table(path, likeness, "header row with an 'instance' column and a column of scores")
    table.refuse_overlong_rows()
    headings = [column_name(cell) for cell in table.header.cells]
    return table, next(headings.index(name) for name in _INSTANCE if name in headings)


def _scores(
    path: Path, table: Table, name_column: int, columns: list[int], names: set[str]
) -> dict[str, dict[str, float]]:
    numbers = table.numbers(columns)
    scores: dict[str, dict[str, float]] = {table.header.cells[column]: {} for column in columns}
    if len(scores) < len(columns):
        raise InputError(f"{table.header.place}: two columns have the same heading.")
    seen = set()
    for place, cells in table.rows:
        name = cells[name_column]
        if name not in names:  # it may be the file's
            name = (
                stem
                if (stem := name.rpartition(".")[0]) in names and not name[-1].isdigit() and len(name) > len(stem) + 2
                else name
            )
        if name in seen:
            raise InputError(f"{place}: the instance '{name}' is repeated.")
        seen.add(name)
        for heading, column in zip(scores, columns, strict=True):
            if cells[column].lower() not in _NO_SCORE:
                scores[heading][name] = numbers.number(cells[column], place, heading)
    if not seen & names:
        raise InputError(f"{path}: names none of the experiment's instances, which are {listing(sorted(names), 4)}.")
    if names - seen:
        tell(f"Note: {path} has no row for {listing(sorted(names - seen), 4)}.")
    return scores
