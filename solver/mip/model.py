"""Builds the model, and writes it for other solvers. docs/proofs.md tells where the printed equations are corrected."""

import math
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from solver.bounds.linear import quiet_highs
from solver.bounds.relaxation import trips_of
from solver.errors import InputError, listing
from solver.model.arrays import Floats, Rows
from solver.model.problem import Problem
from solver.model.sizes import BUDGET_TOLERANCE

MOST_ARCS = 1_000_000  # over all routes


class Model(NamedTuple):
    """Point 0 is the start, the stops follow in their order, and the last is the end. A route has x, then y, then u."""

    highs: Any
    origins: Rows
    targets: Rows
    width: int  # columns for each route


def refuse_unfit(problem: Problem) -> None:
    if problem.features:
        raise InputError(f"The paper's integer model cannot hold {listing(problem.extensions)}.")
    if (arcs := problem.routes * (len(problem.stops) + 1) ** 2) > MOST_ARCS:
        raise InputError(f"The paper's integer model would have {arcs:,} arcs, over the limit of {MOST_ARCS:,}.")


def build_model(problem: Problem, length_scale: float = 1.0, scores: Floats | None = None) -> Model:
    """With `scores`, by row, those are the objective. Without, it has the problem's own, and names for a file."""
    refuse_unfit(problem)
    stops, routes, limit = len(problem.stops), problem.routes, problem.budget * (1 + 0.9 * BUDGET_TOLERANCE)
    trips = trips_of(problem, problem.rules[0], problem.stops)
    np.fill_diagonal(trips, math.inf)
    trips[stops, stops] = 0.0  # a route that is not used
    origins, targets = np.nonzero(trips <= limit)
    lengths, origins, targets = trips[origins, targets], (origins + 1) % (stops + 1), targets + 1
    arcs = np.arange(len(origins))
    leaving, entering = (
        sparse.csr_matrix((np.ones(len(arcs)), (ends, arcs)), (stops + 2, len(arcs))) for ends in (origins, targets)
    )
    inner = arcs[(origins > 0) & (targets <= stops)]
    own, inner_arcs = sparse.identity(stops), sparse.identity(len(arcs), format="csr")[inner]
    blocks: list[tuple[list[Any], float, float]] = [  # one route's rows, with their least and most
        ([sparse.vstack([leaving[0], entering[stops + 1]]), None, None], 1.0, 1.0),  # Eq. 2
        ([entering[1:-1], -own, None], 0.0, 0.0),  # Eq. 4
        ([leaving[1:-1], -own, None], 0.0, 0.0),
        ([sparse.csr_matrix(lengths * length_scale), None, None], -math.inf, limit * length_scale),  # Eq. 5
        (
            [(stops + 1) * inner_arcs, None, (leaving[1:-1] - entering[1:-1]).T.tocsr()[inner]],
            -math.inf,
            float(stops),
        ),  # Eq. 7
    ]
    one_route = sparse.bmat([row for row, _, _ in blocks])
    least, most = (np.concatenate([np.full(block[0][0].shape[0], block[side]) for block in blocks]) for side in (1, 2))
    visits = sparse.hstack([sparse.csr_matrix((stops, len(arcs))), own, sparse.csr_matrix((stops, stops))])
    matrix = sparse.vstack(
        [sparse.block_diag([one_route] * routes), sparse.hstack([visits] * routes)]
    ).tocsc()  # and Eq. 3
    matrix.eliminate_zeros()

    def by_column(x: Any, y: Any, u: Any) -> Any:
        return np.tile(
            np.concatenate([np.broadcast_to(x, len(arcs)), np.broadcast_to(y, stops), np.broadcast_to(u, stops)]),
            routes,
        )

    lp: Any = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.sense_, lp.offset_ = highspy.ObjSense.kMaximize, problem.base_score if scores is None else 0.0
    lp.col_cost_ = by_column(0.0, (problem.scores if scores is None else scores)[problem.stops], 0.0)  # Eq. 1
    lp.col_lower_, lp.col_upper_ = by_column(0.0, 0.0, 2.0), by_column(1.0, 1.0, stops + 2.0)  # Eq. 6 and 8
    lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in by_column(1, 1, 0)]
    lp.row_lower_ = np.append(
        np.tile(least, routes), np.where(np.isin(problem.stops, problem.required), 1.0, -math.inf)
    )
    lp.row_upper_ = np.append(np.tile(most, routes), np.ones(stops))
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if scores is None:  # points count from 1, as in the paper
        names = [f"x_{i + 1}_{j + 1}" for i, j in zip(origins, targets, strict=True)]
        names += [f"{letter}_{stop + 2}" for letter in "yu" for stop in range(stops)]
        lp.col_names_ = [f"{name}_{route + 1}" for route in range(routes) for name in names]
        lp.row_names_ = [f"c{row + 1}" for row in range(lp.num_row_)]
    highs = quiet_highs()
    highs.passModel(lp)
    return Model(highs, origins, targets, len(arcs) + 2 * stops)


def model_text(problem: Problem, suffix: str) -> str:
    """As .lp or .mps."""
    refuse_unfit(problem)
    trips = trips_of(problem, problem.rules[0], problem.stops)
    sizes = np.concatenate([trips[trips <= problem.budget], problem.scores[problem.stops], [problem.budget]])
    if ((sizes > 0) & (sizes < 1e-9) | (sizes > 1e15)).any():
        raise InputError(
            "MIP solvers drop numbers under 1e-9 and refuse those over 1e15. Scale the scores or the lengths."
        )
    with tempfile.TemporaryDirectory() as folder:
        build_model(problem).highs.writeModel(str(path := Path(folder, f"model{suffix}")))
        return path.read_text("ascii")
