"""The standardized problem: centred, weighted columns Z and response y, all of unit length.

With row weights v, z_j = sqrt(v) (x_j - mean_j) / length_j. Z is a view of x, and never a copy.
This is the form that Efron, Hastie, Johnstone and Tibshirani (2004), Annals of Statistics 32,
assume in their (1.1), except that y is scaled too.
"""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._matrix._protocol import Matrix
from lars._matrix._table import Table
from lars._problem._columns import Columns
from lars._problem._ridge import RidgeRows
from lars._problem._scales import Scales
from lars._problem._standardize import standardize
from lars._problem._sums import ColumnwiseSums, Sums, cross_sums


class Problem(Columns):
    """All p columns of a table, standardized. Without an `intercept`, nothing is centred.

    `with_gram` says whether to form Z'Z, (p, p). `known` gives the table's sums of products, if
    they are at hand. `scales` leads back to the data's units, and `weight` is the rows' total.
    """

    def __init__(
        self, table: Table, intercept: bool, with_gram: bool, known: Sums | None = None
    ) -> None:
        self.table, self.intercept, self.with_gram = table, intercept, with_gram
        self.p, self.nobs, self.origin = table.x.shape[1], table.nobs, table.origin
        sums = self._pose(known)
        is_kept = sums is known or self._sums_serve_folds
        self._sums = sums if is_kept and isinstance(sums, Sums) else None

    def _pose(self, known: Sums | None) -> Sums | ColumnwiseSums:
        """Standardize the table, and return the sums that served."""
        self.scales, self.xty, greatest, sums = standardize(
            lambda: self.table, self.intercept, self.with_gram, known
        )
        self.columns, self.max_rank = np.arange(self.p), self.nobs - self.intercept
        self.weight, self.max_error = sums.with_y_and_ones[-1, -1], ACCURACY * greatest
        self.gram_source = sums.gram_source(self.scales)
        self.of_x: dict[str, Any] = {}  # results that hold for every response
        return sums

    @cached_property
    def matrix(self) -> Matrix:
        return self.table.matrix(*self.scales.of_x)

    @cached_property
    def y(self) -> np.ndarray:
        table, (mean_high, mean_low, length) = self.table, (part[-1] for part in self.scales)
        y = (table.y - mean_high - mean_low) / length if length else np.zeros(len(table.y))
        return y if table.sqrt_weights is None else y * table.sqrt_weights

    @property
    def gram(self) -> np.ndarray:
        return self.gram_source.of(self)

    @property
    def original_scales(self) -> Scales:
        """The scales in the data's units, with any origin that the table subtracted put back."""
        if self.origin is None:
            return self.scales
        mean_high, mean_low, length = self.scales
        return Scales(self.origin, mean_high + mean_low, length)

    def known_sums(self) -> Sums | None:
        """Return the table's sums of products, if that takes no pass over the rows."""
        return self._sums

    def sums_of(self, held_out: Table) -> Sums | None:
        """Return other rows' sums about this problem's centre, if folds are made from sums."""
        return cross_sums(held_out, self.scales.mean_high) if self._sums_serve_folds else None

    @property
    def _sums_serve_folds(self) -> bool:
        return self.with_gram and self.p < len(self.table.y)

    def on(self, table: Table) -> "Problem":
        """Return the same kind of problem on other rows."""
        return Problem(table, self.intercept, self.with_gram)

    def select(self, columns: np.ndarray) -> Columns:
        """Return some columns, given in increasing order."""
        return self if self.gram_source.is_of(columns) else Selection(self, columns)

    def correlations_at(self, coef: np.ndarray) -> np.ndarray:
        """Return Z'(y - Z b), (p,), without a ridge's rows, for a b that is mostly zero."""
        support = np.flatnonzero(coef)
        if not len(support):
            return self.xty.copy()
        return self.matrix.correlate(self.select(support).residuals(coef[None, support]))[:, 0]

    def with_response(self, y: np.ndarray, length: float, xty: np.ndarray) -> "Problem":
        """Return the problem for the response `length * y`, whose Z' y is `xty`."""
        other = self._rescaled(np.concatenate([self.scales.length[:-1], [length]]), xty)
        other.matrix, other.y = self.matrix, y
        return other

    def with_ridge(self, penalties: np.ndarray) -> "Problem":
        """Return the problem with diag(sqrt(penalties)) below Z, rescaled to unit columns."""
        stretch, ridge = np.sqrt(1 + penalties), RidgeRows(penalties / (1 + penalties))
        other = self._rescaled(self.scales.length * np.append(stretch, 1), self.xty / stretch)
        other.ridge, other.max_rank = ridge, self.p
        other.gram_source = self.gram_source.with_ridge(stretch, ridge)
        return other

    def _rescaled(self, length: np.ndarray, xty: np.ndarray) -> "Problem":
        """Return a copy with other lengths and correlations."""
        other = copy(self)
        vars(other).pop("matrix", None)  # It was cached with the old lengths.
        other.scales = Scales(self.scales.mean_high, self.scales.mean_low, length)
        other.xty, other.max_error = xty, ACCURACY * np.abs(xty).max(initial=0)
        return other


class Selection(Columns):
    """Some columns of a problem."""

    def __init__(self, problem: Problem, columns: np.ndarray) -> None:
        self._problem, self.columns = problem, columns
        self.xty = problem.xty[columns]
        self.max_rank, self.max_error = problem.max_rank, problem.max_error
        self.ridge = problem.ridge.select(columns)

    @cached_property
    def matrix(self) -> Matrix:
        return self._problem.matrix.select(self.columns)

    @cached_property
    def y(self) -> np.ndarray:
        return self._problem.y

    @cached_property
    def gram(self) -> np.ndarray:
        return self._problem.gram_source.of(self)
