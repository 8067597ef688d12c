"""The errors that a path makes on a split's test rows."""

from typing import NamedTuple

import numpy as np

from lars._matrix._batches import batches
from lars._matrix._table import Table, view
from lars._path._solution import Solution
from lars._path._straight_solution import StraightSolution
from lars._problem._problem import Problem
from lars._problem._scales import Scales
from lars._problem._sums import Sums
from lars._resampling._squared_errors import squared_errors


class HeldOut(NamedTuple):
    table: Table
    divisor: float  # turns the sum of squared errors into their mean
    sums: Sums | None = None  # None to use the rows

    @classmethod
    def beside(cls, problem: Problem, table: Table, divisor: float) -> "HeldOut":
        """Return the rows with their sums about a problem's centre, if its shape calls for them."""
        return cls(table, divisor, problem.sums_of(table))

    def mean_errors(self, scales: Scales, solution: Solution, steps: np.ndarray) -> np.ndarray:
        """Return the mean squared errors at some steps. `scales` are the training rows'."""
        if self.sums is None:
            return self._from_rows(scales, solution, steps) / self.divisor
        assert isinstance(solution, StraightSolution)
        coef, places = solution.pieces(steps)
        errors, lost = squared_errors(self.sums, scales, solution.path.columns, coef, places)
        if lost:
            errors[lost] = self._from_rows(scales, solution, steps[lost])
        return errors / self.divisor

    def _from_rows(self, scales: Scales, solution: Solution, steps: np.ndarray) -> np.ndarray:
        held = self.table
        x = view(held.x, held.rows, held.sqrt_weights, *scales.of_x).select(solution.path.columns)
        y = held.y - scales.mean_high[-1] - scales.mean_low[-1]
        y = y if held.sqrt_weights is None else y * held.sqrt_weights
        coef = solution.unit_coef(steps).T * solution.y_length
        return np.concatenate(
            [
                np.square(y[:, None] - x.combine(coef[:, points])).sum(axis=0)
                for points in batches(len(steps), len(y))
            ]
        )
