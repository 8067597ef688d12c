"""The columns that could meet their bounds soon, so that a step need not look at the others.

Column j is inside its bound while |z_j' theta| < f_j, at the dual point theta = residuals / lambda.
A unit column that is further inside than r stays so while theta moves by less than r. This is the
sphere test of El Ghaoui, Viallon and Rabbani (2012), Pacific J. Optim. 8, 667-698, and is safe.
"""

import numpy as np

from lars._base._tuning import Tuning
from lars._glm._newton import Point
from lars._glm._objective import Likelihood, UnitPenalty, length
from lars._matrix._dense import DenseMatrix

BULGE = 1 / 4  # how far a step's dual points may be from its chord, as a share of that
LEAST_RADIUS = 1e-3  # as a share of the dual point: it keeps tied columns well inside


class Screen:
    """`columns` are the penalized ones that are watched. They include the active ones."""

    def __init__(self, likelihood: Likelihood, penalty: UnitPenalty, tuning: Tuning) -> None:
        self._whole, self._penalty = likelihood.problem.matrix, penalty
        self._candidates = np.flatnonzero((penalty.weights > 0) & (penalty.weights < np.inf))
        share = int(tuning.watched_share * len(self._candidates))
        self._n_spare = max(tuning.least_watched, share)
        self._is_dense = likelihood.is_dense
        self._places: np.ndarray | slice
        self._watch_all()

    def _watch_all(self) -> None:
        self.columns, self._radius = self._candidates, np.inf
        self._matrix, self._places = self._whole, self._candidates

    def correlate(self, *vectors: np.ndarray) -> np.ndarray:
        """Return a row of the watched columns' products for each vector."""
        return self._matrix.correlate(np.array(vectors).T).T[:, self._places]

    def covers(self, start: Point, end: Point) -> bool:
        """Tell whether the other columns are inside their bounds all through a step."""
        if self._radius == np.inf:
            return True
        if not end.lambda_:
            return False
        first, last = _dual(start), _dual(end)
        farthest = max(length(first - self._centre), length(last - self._centre))
        return farthest + BULGE * length(last - first) < self._radius

    def centre(self, start: Point, end: Point, active: np.ndarray) -> None:
        """Choose the columns anew, to cover a step and the next few. `active` are penalized."""
        self._watch_all()
        count = len(active) + self._n_spare
        if not end.lambda_ or 2 * count > len(self._candidates):
            return
        self._centre = _dual(end)
        (products,) = self.correlate(self._centre)
        slacks = self._penalty.weights[self._candidates]
        slacks -= products if self._penalty.positive else np.abs(products)
        step_radius = (1 + 2 * BULGE) * length(self._centre - _dual(start))
        radius = max(
            np.partition(slacks, count)[count], step_radius, LEAST_RADIUS * length(self._centre)
        )
        slacks[np.searchsorted(self._candidates, active)] = 0
        self.columns, self._radius = self._candidates[slacks <= radius], radius
        if 2 * len(self.columns) > len(self._candidates):
            self._places = self.columns
            return
        self._matrix, self._places = self._whole.select(self.columns), slice(None)
        if self._is_dense:
            self._matrix = DenseMatrix(self._matrix.block(0, len(self._centre)))


def _dual(point: Point) -> np.ndarray:
    return point.fitted.residuals / point.lambda_
