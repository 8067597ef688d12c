"""Least squares on the chosen columns."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotri, dtrtrs

from lars._base._tolerances import COLLINEAR, EXACT, FIT_NOISE
from lars._problem._problem import Problem


class CollinearChoiceError(ValueError):
    """Chosen column `column` depends on those before it. The front end gives it its name."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column


class ChosenModel(NamedTuple):
    """All but `estimates` is on the unit scale."""

    problem: Problem
    columns: np.ndarray
    coef: np.ndarray
    r_factor: np.ndarray
    inverse_gram: np.ndarray

    @property
    def estimates(self) -> np.ndarray:
        lengths = self.problem.scales.length
        return self.coef * lengths[-1] / lengths[self.columns]

    def share_left(self, other: Problem) -> float:
        """Return the Rss of least squares on these columns, for another unit response."""
        explained = dtrtrs(self.r_factor, other.xty[self.columns], trans=1)[0]
        return 1 - float(np.square(explained).sum())


def chosen_model(problem: Problem, columns: np.ndarray) -> ChosenModel:
    """Fit one or more columns, which must be independent and leave a residual."""
    k = len(columns)
    r_factor = problem.select(columns).r_factor(np.arange(k), problem.y)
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
    coef = dtrtrs(r_factor[:k, :k], r_factor[:k, k])[0]
    coef[np.abs(coef) <= FIT_NOISE] = 0  # what rounding leaves of a zero
    upper = np.triu(dpotri(r_factor[:k, :k])[0])
    return ChosenModel(problem, columns, coef, r_factor[:k, :k], upper + np.triu(upper, 1).T)
