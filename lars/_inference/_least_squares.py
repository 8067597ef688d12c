"""Least squares on the chosen columns, and the lines of responses through it.

With Z the chosen unit columns, the j-th estimate is eta'y for eta = Z (Z'Z)^-1 e_j. If the errors
have the covariance V, its line runs along V eta. Rows are multiplied by the roots of their weights.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotri, dtrtrs

from lars._base._tolerances import COLLINEAR, EXACT, FIT_NOISE, SAME
from lars._inference._chosen import (
    WIDEST_TIE,
    ChosenModel,
    CollinearChoiceError,
    squared_row_lengths,
)
from lars._inference._line import AlongColumns, ByRow, Direction, for_all_rows, sqrt_weights
from lars._path._solution import Solution
from lars._problem._problem import Problem

_RSS_SLACK = 1e-6  # of the total sum of squares: far more than rounding


class LeastSquaresModel(ChosenModel):
    """The fit of one or more columns, which must be independent and leave a residual."""

    def __init__(self, problem: Problem, columns: np.ndarray) -> None:
        self.problem, self.columns, k = problem, columns, len(columns)
        self._chosen = problem.select(columns)
        r_factor = self._chosen.r_factor(np.arange(k), problem.y)
        distances = np.zeros(k + 1)  # of each column, and then y, from the columns before it
        rank = min(problem.max_rank, len(r_factor))
        distances[:rank] = np.abs(r_factor.diagonal()[:rank])
        if (dependent := distances[:k] <= COLLINEAR).any():
            raise CollinearChoiceError(int(columns[dependent.argmax()]))
        if distances[k] <= EXACT:
            raise ValueError(
                "The chosen columns fit the response exactly, so the data say nothing of their "
                "errors. Choose a smaller model, with an earlier step or a larger lambda_."
            )
        self._r_factor, self._residual_length = r_factor[:k, :k], distances[k]
        self._coef = dtrtrs(self._r_factor, r_factor[:k, k])[0]
        self._coef[np.abs(self._coef) <= FIT_NOISE] = 0  # what rounding leaves of a zero
        upper = np.triu(dpotri(self._r_factor)[0])
        self._inverse_gram = upper + np.triu(upper, 1).T
        self._lengths, self._y_length = problem.scales.length[columns], problem.scales.length[-1]
        self.estimates = self._coef * self._y_length / self._lengths
        self.unit_errors = np.sqrt(self._inverse_gram.diagonal()) / self._lengths

    @property
    def rough_sigma(self) -> float:
        return self._residual_length * self._y_length / np.sqrt(self.problem.nobs)

    @cached_property
    def _residuals(self) -> np.ndarray:
        return self._chosen.residuals(self._coef[None])[:, 0] * self._y_length

    def usual_direction(self, j: int, sigma: float) -> Direction:
        row = self._inverse_gram[j]
        slopes = row / np.sqrt(row[j]) * (sigma / self._lengths)
        return AlongColumns(_hair(sigma / self._y_length), self.columns, slopes)

    def influences(self, j: int) -> np.ndarray:
        eta = self._chosen.matrix.combine(self._inverse_gram[:, [j]])[:, 0]
        return self._residuals * eta / self._lengths[j]

    def direction_of_rows(self, factors: np.ndarray) -> Direction:
        table, move = self.problem.table, self._residuals * factors
        hair = _hair(float(np.linalg.norm(move / self._y_length)))
        return ByRow(hair, for_all_rows(table, move / sqrt_weights(table)))

    def leverages(self) -> np.ndarray:
        problem = self.problem
        of_mean = problem.intercept * sqrt_weights(problem.table) ** 2 / problem.weight
        return of_mean + squared_row_lengths(self._chosen.matrix, self._r_factor)

    def last_chance(self, moved: Problem) -> Callable[[Solution], int]:
        """Rss falls along a path, and no model on these columns has less than least squares."""
        explained = dtrtrs(self._r_factor, moved.xty[self.columns], trans=1)[0]
        least_rss = 1 - float(np.square(explained).sum()) - _RSS_SLACK

        def find(solution: Solution) -> int:
            path = solution.path
            if solution.growth < 0 or not solution.heads_for_least_squares:
                return path.n_steps
            return int(np.append(path.lack_of_fit[:-1] < least_rss, True).argmax())

        return find


def _hair(move: float) -> float:
    """`move` is the length of one standard error's move, as a share of the response's."""
    return min(SAME / move, WIDEST_TIE)
