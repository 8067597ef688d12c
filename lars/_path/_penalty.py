"""The plain penalty, lambda sum(f_j |b_j|), and the questions that every penalty answers.

The solver always works on columns of unit length. So with `normalize=False`, a column of length
l_j has the penalty weight w_j = f_j / l_j there, and otherwise w_j = f_j.
"""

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
    """The L1 penalty. `ElasticNet` and `ByTerms` are its subclasses."""

    factors: np.ndarray | None = None  # (p,) f; None for ones
    normalize: bool = True  # whether b belongs to the columns of unit length

    # Whether the path's end is unique on collinear columns, and so is not least squares.
    is_strictly_convex: ClassVar[bool] = False

    def weights(self, problem: Problem) -> np.ndarray:
        """Return w, (p,): zero for a forced column, and infinite for a constant or barred one."""
        length = problem.scales.length[:-1]
        weights = np.empty(problem.p)
        weights[:] = 1.0 if self.factors is None else self.factors
        if not self.normalize:
            np.divide(weights, length, out=weights, where=length > 0)
        if np.count_nonzero(length) < problem.p:
            weights[length == 0] = np.inf
        return weights

    def ridge_weights(self, lengths: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return the R_j of a further sum(R_j b_j^2) / 2 on the unit scale. All are (p,)."""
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
