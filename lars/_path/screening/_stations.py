"""Form the residual at only some of a round's knots, the stations, and bound it between them.

With thousands of active columns a residual costs more than a step, and the path turns little at
each knot. Let t run from 0 to 1 between two stations, in proportion to lambda. The step loop gives
each step's arc length a_k, and so the path's energy, E = integral |dr/dt|^2 dt = sum a_k^2 / dt_k.
By Cauchy and Schwarz, the residual is near to the line between the stations:

    |r(t) - (1 - t) r(0) - t r(1)|^2 <= t (1 - t) (E - |r(1) - r(0)|^2).

So a unit column keeps its bound between two stations if it has that much to spare at both.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE_CEILING
from lars._path._knots import Path
from lars._path.screening._screen import ResidualsAt


class Stations(NamedTuple):
    """m of a round's knots, its first and last among them."""

    knots: np.ndarray  # (m,) increasing
    residuals: np.ndarray  # (n, m)
    detours: np.ndarray  # (m,) how far the residual can be from the line to either neighbour


def stations_of(
    piece: Path, residuals_at: ResidualsAt, slack: float, spacing: int, most_detour: float
) -> Stations:
    """Take one knot in `spacing`, or every knot if a detour could exceed `most_detour` lambda.

    `slack` bounds the rounding error in a residual.
    """
    lambdas, every = piece.lambdas, np.arange(len(piece.lambdas))
    if 1 < spacing < piece.n_steps and (np.diff(lambdas) < 0).all():
        knots = np.append(every[:-1:spacing], piece.n_steps)
        residuals = residuals_at(knots)
        between = _detours(piece, knots, residuals, slack)
        detours = np.maximum(np.append(0, between), np.append(between, 0))
        if (detours <= most_detour * lambdas[knots]).all():
            return Stations(knots, residuals, detours)
    return Stations(every, residuals_at(every), np.zeros(len(every)))


def _detours(piece: Path, knots: np.ndarray, residuals: np.ndarray, slack: float) -> np.ndarray:
    """Return the bound at t = 1/2 from each station to the next, with room for rounding."""
    falls, moves = -np.diff(piece.lambdas), np.abs(np.diff(piece.coef, axis=0)).sum(axis=1)
    # A squared arc is the change of the coefficients times that of the correlations. The second
    # has the tableau's error, in proportion to the share of the whole move that the step made.
    l1_norm, shares = 1 + np.abs(piece.coef[0]).sum(), falls / piece.lambdas[:-1]
    squared_arcs = np.square(piece.arc[1:]) + moves * NOISE_CEILING * (moves + shares * l1_norm)
    energies = np.add.reduceat(squared_arcs / falls, knots[:-1]) * -np.diff(piece.lambdas[knots])
    distances = np.sqrt(np.square(np.diff(residuals, axis=1)).sum(axis=0))
    excess = energies - np.square(np.maximum(distances - slack, 0))
    return np.sqrt(np.maximum(excess, 0)) / 2 + slack
