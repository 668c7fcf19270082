"""Chao's sets 5 and 6, whose points lie on a lattice and need no file."""

from solver import Problem


def follows_rule(name: str) -> bool:
    return name.startswith(("p5.", "p6."))


def build(name: str) -> Problem:
    family, route_count, letter = name.split(".")
    routes, step = int(route_count), ord(letter) - ord("a") + 1
    points: list[tuple[float, float]]
    if family == "p5":
        square = [(x, y) for x in range(-7, 8, 2) for y in range(-7, 8, 2)]
        points = [(-0.5, 0), *square, (0.5, 0)]
        scores = [0, *(5 * max(abs(x), abs(y)) for x, y in square), 0]
        total_budget = 5 * step
    else:
        diamond = [(x, y) for y in range(-7, 8) for x in range(-7, 8) if abs(x) + abs(y) <= 7 and (x + y) % 2]
        points = [*diamond]
        scores = [3 * (abs(x) + 7 - abs(y)) for x, y in diamond]
        total_budget = 10 + 5 * step
    budget = round(total_budget / routes, 1)
    return Problem(coordinates=points, scores=scores, routes=routes, budget=budget, end=len(points) - 1)
