"""What a curved path minimizes, over coefficients b of a problem's unit columns Z:

    Deviance / 2 + lambda sum(f |b|) + sum(ridge b^2) / 2,    with eta = offset + Z b / sqrt(w).

The prior weights are w, and the penalty weights f. The intercept is one more unit column, which has
the number p. The correlations Z' sqrt(w) (y - mean) are minus the gradient of the first term.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import ddot

from lars._base._tolerances import FIT_NOISE, NOISE
from lars._glm._families import Family
from lars._problem._problem import Problem

# A row whose variance is smaller by a factor of e than is usual has this much more leeway.
LEEWAY_BY_DEPTH = 1 / 3


class UnitPenalty(NamedTuple):
    """On the unit scale, with an entry for each column and then one for the intercept."""

    weights: np.ndarray  # zero for a forced column, and infinite for one that is kept out
    ridge: np.ndarray
    positive: bool

    @property
    def has_ridge(self) -> bool:
        """Whether a column that can enter has a squared penalty, and so cannot separate."""
        return bool(self.ridge[(self.weights > 0) & (self.weights < np.inf)].any())

    @classmethod
    def of(cls, weights: np.ndarray, ridge: np.ndarray, positive: bool = False) -> "UnitPenalty":
        """Return the penalty with these entries for the columns, and none for the intercept."""
        return cls(np.append(weights, 0), np.append(ridge, 0), positive)


class Fitted(NamedTuple):
    """The rows at some coefficients."""

    eta: np.ndarray
    residuals: np.ndarray  # times the roots of the prior weights
    variances: np.ndarray


class Likelihood:
    """The deviance as a function of Z b. The response and the offset are in the problem's table."""

    def __init__(self, problem: Problem, family: Family) -> None:
        table = problem.table
        self.problem, self.family, self.y = problem, family, table.y
        self.offset = np.zeros(len(table.y)) if table.offset is None else table.offset
        self.sqrt_weights = (
            np.ones(len(table.y)) if table.sqrt_weights is None else table.sqrt_weights
        )
        self.weights = np.square(self.sqrt_weights)
        self.ones_length = float(np.sqrt(self.weights.sum()))
        self.is_dense = isinstance(table.x, np.ndarray)
        self.edges = family.edges(table.y)
        self._offset_size = float(np.abs(self.offset).max())

    def column(self, j: int) -> np.ndarray:
        """Return a dense copy of a unit column."""
        if j == self.problem.p:
            return self.sqrt_weights / self.ones_length
        return self.problem.matrix.select(np.array([j])).block(0, len(self.y))[:, 0]

    def at(self, combined: np.ndarray) -> Fitted:
        """Return the rows, given Z b."""
        eta = combined / self.sqrt_weights
        eta += self.offset
        residuals, variances = self.family.residuals_and_variances(self.y, eta)
        residuals *= self.sqrt_weights
        return Fitted(eta, residuals, variances)

    def deviance(self, eta: np.ndarray) -> float:
        return float(np.einsum("i,i", self.weights, self.family.deviances(self.y, eta)))

    def leeway(self, eta: np.ndarray) -> np.ndarray:
        """Return how far each eta may move before the Hessian is another.

        A move of 1 changes a row's variance by a factor of e at most. That matters less for a row
        that is fitted so surely that it hardly counts.
        """
        levels = self.family.log_variances(eta)
        return 1 + LEEWAY_BY_DEPTH * np.maximum(min(levels.max(), 0) - levels, 0)

    def noise(self, fitted: Fitted, l1_norm: float) -> float:
        """Return the rounding error in a correlation: that of its sum, and that of eta."""
        of_means = length(fitted.variances * self.sqrt_weights)
        of_eta = (1 + self._offset_size) * of_means + l1_norm * fitted.variances.max()
        return NOISE * length(fitted.residuals) + FIT_NOISE * of_eta


def dot(a: np.ndarray, b: np.ndarray) -> float:
    """Return an inner product without waking NumPy's own BLAS."""
    return ddot(a, b) if len(a) else 0.0


def length(vector: np.ndarray) -> float:
    return dot(vector, vector) ** 0.5
