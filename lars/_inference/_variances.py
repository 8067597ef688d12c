"""The errors' covariance S, which gives an estimate eta'y its standard error and its line.

SE^2 is eta' S eta, and one standard error along the line adds S eta / SE to y. All of this is for
rows that have been multiplied by the roots of their weights, as in R's sandwich package.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from scipy.linalg import solve_triangular

from lars._base._tolerances import SAME
from lars._inference._least_squares import ChosenModel
from lars._inference._line import AlongColumns, ByRow, Direction
from lars._matrix._batches import batches

# In standard errors. However little the noise, a choice that survives this move is not a tie.
WIDEST_TIE = 1e-5

# A sandwich this much smaller than the usual standard error is rounding error.
_VANISHING = 1e-7

_FULL_LEVERAGE = 1 - 1e-10


class FullLeverageError(ValueError):
    """Counted row `row` has leverage 1. The front end gives it its name."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


class ZeroVarianceError(ValueError):
    """The residuals cancel wherever they bear on an estimate."""


class Coefficient(NamedTuple):
    """In the data's units."""

    estimate: float
    standard_error: float
    direction: Direction  # that raises the estimate by its standard error
    hair: float  # in standard errors: a move so small that it can only break a tie


class Variance(Protocol):
    reads_rows: ClassVar[bool]  # so that a few others cannot stand in for them

    def df(self, residual_df: int) -> float:
        """Return its degrees of freedom, given those that the chosen model leaves."""

    def coefficients(self, model: ChosenModel) -> Callable[[int], Coefficient]:
        """Return each coefficient by its place in the model."""


@dataclass
class Constant:
    """S is sigma2 times the identity."""

    sigma2: float
    own_df: float
    reads_rows: ClassVar[bool] = False

    def df(self, residual_df: int) -> float:
        return self.own_df

    def coefficients(self, model: ChosenModel) -> Callable[[int], Coefficient]:
        lengths, sigma = model.problem.scales.length, np.sqrt(self.sigma2)

        def coefficient(j: int) -> Coefficient:
            row = model.inverse_gram[j]
            slopes = row / np.sqrt(row[j]) * (sigma / lengths[model.columns])
            direction = AlongColumns(model.columns, slopes)
            return Coefficient(model.estimates[j], slopes[j], direction, _hair(sigma / lengths[-1]))

        return coefficient


class Sandwich:
    """S is u u' within each cluster, for rescaled residuals u. Here each row is a cluster: HC1."""

    reads_rows: ClassVar[bool] = True

    def df(self, residual_df: int) -> float:
        return residual_df

    def coefficients(self, model: ChosenModel) -> Callable[[int], Coefficient]:
        problem, lengths = model.problem, model.problem.scales.length
        chosen = problem.select(model.columns)
        residuals = chosen.residuals(model.coef[None])[:, 0] * self._inflation(model)
        typical = _length(residuals) / np.sqrt(len(residuals))

        def coefficient(j: int) -> Coefficient:
            eta = chosen.matrix.combine(model.inverse_gram[:, [j]])[:, 0]
            totals = self._totals(residuals * eta)
            spread = _length(totals)
            if spread <= _VANISHING * typical * _length(eta):
                raise ZeroVarianceError
            move = residuals * self._for_rows(totals) / spread
            direction = ByRow.of(problem.table, move * lengths[-1])
            error = spread * lengths[-1] / lengths[model.columns[j]]
            return Coefficient(model.estimates[j], error, direction, _hair(_length(move)))

        return coefficient

    def _inflation(self, model: ChosenModel) -> np.ndarray | float:
        """Return the factor on the residuals that makes up for their having been fitted."""
        return np.sqrt(model.problem.nobs / (model.problem.max_rank - len(model.columns)))

    def _totals(self, by_row: np.ndarray) -> np.ndarray:
        return by_row

    def _for_rows(self, by_cluster: np.ndarray) -> np.ndarray:
        return by_cluster


class HC3(Sandwich):
    def _inflation(self, model: ChosenModel) -> np.ndarray:
        leverages = _leverages(model)
        if leverages.max() >= _FULL_LEVERAGE:
            raise FullLeverageError(int((leverages >= _FULL_LEVERAGE).argmax()))
        return 1 / (1 - leverages)


class Clustered(Sandwich):
    """`clusters` numbers the counted rows' clusters from 0."""

    def __init__(self, clusters: np.ndarray) -> None:
        self.clusters, self.count = clusters, int(clusters.max()) + 1

    def df(self, residual_df: int) -> float:
        return self.count - 1

    def _inflation(self, model: ChosenModel) -> np.ndarray | float:
        n = model.problem.nobs
        return super()._inflation(model) * np.sqrt(self.count / (self.count - 1) * (n - 1) / n)

    def _totals(self, by_row: np.ndarray) -> np.ndarray:
        return np.bincount(self.clusters, by_row)

    def _for_rows(self, by_cluster: np.ndarray) -> np.ndarray:
        return by_cluster[self.clusters]


def _leverages(model: ChosenModel) -> np.ndarray:
    problem = model.problem
    matrix, roots = problem.select(model.columns).matrix, problem.table.sqrt_weights
    leverages = np.full(problem.nobs, problem.intercept / problem.weight)
    leverages *= 1 if roots is None else roots**2
    for rows in batches(*matrix.shape):
        block = matrix.block(rows.start, rows.stop)
        q = solve_triangular(model.r_factor, block.T, trans="T", check_finite=False)
        leverages[rows] += np.einsum("ji,ji->i", q, q)
    return leverages


def _length(vector: np.ndarray) -> float:
    return float(np.einsum("i,i", vector, vector)) ** 0.5


def _hair(move: float) -> float:
    """`move` is the length of one standard error's move, as a share of the response's."""
    return min(SAME / move, WIDEST_TIE)
