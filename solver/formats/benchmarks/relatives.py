"""The text formats of two relatives of the problem: with many limits (MCTOPMTW), and with hotels (OPHS)."""

import numpy as np

from solver.errors import InputError
from solver.formats.cells.numbers import NumberReader, looks_numeric
from solver.formats.cells.units import Times
from solver.formats.draft import Draft, FleetDraft, FleetRow, Hours, Meaning, Source, WindowColumns
from solver.formats.files.text import content_lines
from solver.formats.options import Options
from solver.model.fleet import Vehicle
from solver.model.limits import Limit
from solver.model.sizes import refuse_oversize
from solver.model.validation import route_count

KINDS = 10
DAY_MARGIN = 0.01  # the files' limits were written too short for the published scores


def _widths(text: str, count: int) -> list[int]:
    lines = [line.split() for _, line in content_lines(text[:10_000])[:count]]
    return [len(line) * all(map(looks_numeric, line)) for line in lines]


def _rows(source: Source, text: str) -> list[tuple[str, list[float]]]:
    lines = ((f"{source.path}, line {number}", line) for number, line in content_lines(text) if line.strip("-"))
    numbers = NumberReader()
    return [
        (place, [numbers.number(cell.replace(",", "."), place, "the value") for cell in line.split()])
        for place, line in lines
    ]


def _table(rows: list[tuple[str, list[float]]], header: str, count: float, width: int) -> np.typing.NDArray[np.float64]:
    refuse_oversize(len(rows))
    if len(rows) != count:
        raise InputError(f"{header}: this calls for {count:g} points, but {len(rows)} follow.")
    for place, values in (row for row in rows if len(row[1]) != width):
        raise InputError.at(place, f"expected {width} values, but found {len(values)}.")
    return np.array([values for _, values in rows])


def is_mctopmtw(text: str) -> bool:
    return _widths(text, 3) == [3 + KINDS, 7, 12 + KINDS]


def read_mctopmtw(source: Source, text: str) -> Draft:
    """Odd and even routes have different windows. So the even ones leave later, and their windows are as much later."""
    (header, (routes, size, purse, *most)), (_, depot), *rows = _rows(source, text)
    table = np.vstack([[*depot[:5], *[np.nan] * 6, *[0.0] * (1 + KINDS)], _table(rows, header, size, 12 + KINDS)])
    routes, later = route_count(int(routes)), 10.0 ** len(f"{depot[6]:.0f}")
    pairs = []
    for window in range(4):
        shift = later * (table[:, 10] == window % 2)
        shift[(shift > 0) & (routes == 1)] = np.nan
        opens, closes = (Times(table[:, 5 + window + side] + shift, None, "the file") for side in (0, 1))
        pairs.append(WindowColumns(Meaning.START, opens, closes))
    if routes > 1:
        source.summary.state(
            f"Even routes have other windows, so they leave at {later:g}, and those are as much later.", True
        )
    fleet = [Vehicle(n + 1, depart=depot[5] + later * (n % 2), budget=depot[6] - depot[5]) for n in range(routes)]
    names = ["fee", *(f"kind {number + 1}" for number in range(KINDS))]
    return Draft(
        source,
        [int(point) for point in table[:, 0]],
        table[:, 4].tolist(),
        coordinates=table[:, 1:3],
        metric="FLOOR_1" if not (table[:, 1:3] % 1).any() else "FLOOR_2",
        service_times=Times(table[:, 3], None, "the file"),
        hours=Hours(pairs),
        fleet=FleetDraft(list(map(FleetRow, fleet))),
        limits=[Limit(*each, per="plan") for each in zip(names, table[:, 11:].T, [purse, *most], strict=True)],
    )


def is_ophs(text: str) -> bool:
    widths = _widths(text, 5)
    return len(widths) == 5 and widths[:2] == [3, 1] and widths[3:] == [3, 3] and str(widths[2]) == text.split()[2]


def read_ophs(source: Source, text: str) -> Draft:
    """The points are the first hotel, the last, the others, and then the stops."""
    (header, (size, hotels, _)), _, (_, budgets), *rows = _rows(source, text)
    table = _table(rows, header, size + hotels, 3)
    source.summary.state(
        f"Each day's limit gets {DAY_MARGIN} more, without which the published scores cannot be reached.", True
    )
    fleet = [Vehicle(day + 1, budget=budget + DAY_MARGIN, day=day, owner="1") for day, budget in enumerate(budgets)]
    options = Options(start=0, end=1, overnight=list(range(int(hotels) + 2)) if len(fleet) > 1 else None)
    return Draft(
        source,
        range(len(table)),
        table[:, 2].tolist(),
        options,
        table[:, :2],
        fleet=FleetDraft(list(map(FleetRow, fleet))),
    )
