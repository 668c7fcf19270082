"""The benchmark format with time windows, of Righini and Salani and of Montemanni and Gambardella."""

import numpy as np

from solver.errors import InputError
from solver.formats.cells.numbers import NumberReader, looks_numeric
from solver.formats.cells.units import Times
from solver.formats.draft import Draft, Hours, Meaning, Source, WindowColumns
from solver.formats.files.text import content_lines
from solver.model.sizes import refuse_oversize


def is_toptw(text: str) -> bool:
    lines = [line.split() for _, line in content_lines(text[:10_000])[:3]]
    widths = list(map(len, lines))
    return (
        widths[:2] in ([4, 2], [4, 1])
        and widths[-1] >= 7
        and all(looks_numeric(cell) for line in lines for cell in line)
    )


def read_toptw(source: Source, text: str) -> Draft:
    """A point has its number, x, y, service time and score first, and its window last. The file has no route count."""
    (first, header), _, *lines = content_lines(text)
    path, numbers = source.path, NumberReader()
    size = numbers.count(header.split()[2], f"{path}, line {first}", "the number of stops") + 1
    refuse_oversize(size)
    if len(lines) != size:
        raise InputError(
            f"{path}, line {first}: {size - 1} stops and the start make {size} points, but {len(lines)} follow."
        )
    points = []
    for number, line in lines:
        place, cells = f"{path}, line {number}", line.replace(",", ".").split()
        if len(cells) < 7 or len(cells) != 9 + numbers.amount(cells[6], place, "the length of the list"):
            raise InputError.at(
                place, "expected a number, x, y, service time, score, a list with its length, and a window."
            )
        points.append([numbers.number(cell, place, "the value") for cell in cells[:5] + cells[-2:]])
        if points[-1][5] > points[-1][6]:
            raise InputError.at(place, "the window closes before it opens. Are its times swapped?")
    is_solomons = all(x.is_integer() and y.is_integer() for _, x, y, *_ in points)
    table = np.array(points)
    service, earliest, latest = (Times(table[:, column], None, "the file") for column in (3, 5, 6))
    return Draft(
        source,
        [int(point[0]) for point in points],
        table[:, 4].tolist(),
        coordinates=table[:, 1:3],
        metric="FLOOR_1" if is_solomons else "FLOOR_2",
        service_times=service,
        hours=Hours([WindowColumns(Meaning.START, earliest, latest)]),
    )
