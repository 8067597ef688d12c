"""The plain penalty, lambda sum(f |b|), and the questions that every penalty answers."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lars._base._progress import Progress
from lars._path._solver import Solver, null_model
from lars._path._stepping import Stepping
from lars._path._stopping import Stopping
from lars._problem._problem import Problem


@dataclass(frozen=True, eq=False)
class Penalty:
    factors: np.ndarray | None = None  # f, for each column
    normalize: bool = True  # whether b belongs to the columns of unit length

    # Whether the path's end is unique on collinear columns, and so is not least squares.
    is_strictly_convex: ClassVar[bool] = False

    def weights(self, problem: Problem) -> np.ndarray:
        """The solver always scales columns to unit length. Other scalings move into the penalty."""
        length = problem.scales.length[:-1]
        weights = np.empty(problem.p)
        weights[:] = 1.0 if self.factors is None else self.factors
        if not self.normalize:
            np.divide(weights, length, out=weights, where=length > 0)
        if np.count_nonzero(length) < problem.p:
            weights[length == 0] = np.inf
        return weights

    def ridge_weights(self, lengths: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return each column's squared penalty on the unit scale, from its length and weight."""
        return np.zeros(len(weights))

    def solver(self, problem: Problem, stepping: Stepping, progress: Progress | None) -> Solver:
        """Return what follows straight paths under this penalty."""
        weights, null = null_model(problem, self.weights(problem))
        return Solver(problem, weights, null, stepping, self.most_active, progress)

    def most_active(self, n: int, p: int, stopping: Stopping) -> int:
        """Return about how many columns a path can have in use."""
        return min(n, p, stopping.most_columns())

    def title(self, kind: str) -> str:
        """Return the name of a kind of path under this penalty."""
        return kind
