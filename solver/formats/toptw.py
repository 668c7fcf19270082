"""The benchmark format with time windows, of Righini and Salani and of Montemanni and Gambardella."""

from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.formats.numbers import NumberReader, looks_numeric
from solver.formats.text import content_lines
from solver.limits import refuse_oversize


def is_toptw(text: str) -> bool:
    lines = [line.split() for _, line in content_lines(text[:10_000])[:3]]
    widths = list(map(len, lines))
    return (
        widths[:2] in ([4, 2], [4, 1])
        and widths[-1] >= 7
        and all(looks_numeric(cell) for line in lines for cell in line)
    )


def read_toptw(path: Path, text: str) -> dict[str, Any]:
    """A point has its number, x, y, service time and score first, and its window last. The file has no route count."""
    (first, header), _, *lines = content_lines(text)
    numbers = NumberReader()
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
            raise InputError(
                f"{place}: expected a number, x, y, service time, score, a list with its length, and a window."
            )
        points.append([numbers.number(cell, place, "the value") for cell in cells[:5] + cells[-2:]])
        if points[-1][5] > points[-1][6]:
            raise InputError(f"{place}: the window closes before it opens. Are its times swapped?")
    is_solomons = all(x.is_integer() and y.is_integer() for _, x, y, *_ in points)
    return {
        "ids": [int(point[0]) for point in points],
        "coordinates": [point[1:3] for point in points],
        "service_times": [point[3] for point in points],
        "scores": [point[4] for point in points],
        "time_windows": [point[5:] for point in points],
        "metric": "FLOOR_1" if is_solomons else "FLOOR_2",
    }
