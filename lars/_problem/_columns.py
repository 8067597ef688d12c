"""Some unit columns Z and the response y, as the step loop sees them: through Z'Z and Z'(y - Z b).

Their Gram matrix Z'Z is either cut from the whole problem's (`WholeGram`) or formed from the rows
when it is asked for (`GramFromRows`). Only its lower triangle is ever filled in.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import EXACT, FIT_NOISE
from lars._matrix._batches import batches
from lars._matrix._coded import CodedMatrix
from lars._matrix._protocol import Matrix
from lars._matrix._r_factor import r_factor_of
from lars._problem._ridge import NoRidge, RidgeRows


class Remainder(NamedTuple):
    """The residual r = y - Z b of some coefficients on m columns, with its sums."""

    correlations: np.ndarray  # (m,) Z' r
    rss: float
    residual: np.ndarray | None = None  # (n, 1); None if b is zero, and so r is y


class Columns:
    """m standardized columns of n rows, and the response: all that the step loop is given.

    `matrix` is Z, (n, m), and `y` is (n,). They and `residuals` leave out a ridge's extra rows, and
    the other members count them.
    """

    columns: np.ndarray  # (m,) their numbers in the whole problem
    xty: np.ndarray  # (m,) Z' y
    max_rank: int  # the most columns that can be independent
    max_error: float  # the most that a correlation may be wrong by
    ridge: RidgeRows | NoRidge = NoRidge()

    @cached_property
    def matrix(self) -> Matrix:
        raise NotImplementedError

    @cached_property
    def y(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def gram(self) -> np.ndarray:
        """The lower triangle of Z'Z, (m, m)."""
        raise NotImplementedError

    def residuals(self, coef: np.ndarray) -> np.ndarray:
        """Return y - Z b, (n, k), for k rows of coefficients, (k, m)."""
        fitted = self.matrix.combine(coef.T)
        return np.subtract(self.y[:, None], fitted, out=fitted)

    def own_gram(self) -> np.ndarray:
        """Return the lower triangle of the Gram matrix, formed from the rows."""
        gram = self.matrix.cross_products(np.empty((len(self.y), 0), order="F"))
        self.ridge.add_products(gram, np.arange(len(gram)))
        return gram

    def sums_of_squares(self, coef: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """Return the Rss for each row of coefficients, given their residuals."""
        return np.einsum("ij,ij->j", residuals, residuals) + self.ridge.rss(coef)

    def rss_of(self, coef: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """Return the same sums, but zero where the residuals are only rounding."""
        sums = self.sums_of_squares(coef, residuals)
        rounding = FIT_NOISE * (1 + np.abs(coef).sum(axis=1))
        return np.where(sums > np.maximum(rounding, EXACT) ** 2, sums, 0)

    def repair_rss(self, coef: np.ndarray, rss: np.ndarray) -> None:
        """Fill in from the rows each Rss that is NaN, because a running sum lost its digits."""
        lost = np.flatnonzero(np.isnan(rss))
        for batch in batches(len(lost), self.matrix.shape[0]) if len(lost) else ():
            rows = lost[batch]
            rss[rows] = self.rss_of(coef[rows], self.residuals(coef[rows]))

    def remainder(self, coef: np.ndarray) -> Remainder:
        if not np.count_nonzero(coef):
            return Remainder(self.xty, 1.0)
        residual = self.residuals(coef[None])
        correlations = self.matrix.correlate(residual)[:, 0]
        correlations += self.ridge.correlations(coef)
        return Remainder(correlations, self.sums_of_squares(coef[None], residual)[0], residual)

    def r_factor_at(self, order: np.ndarray, coef: np.ndarray, remainder: Remainder) -> np.ndarray:
        """Return the triangular factor of the columns in `order` and the residual of `coef`."""
        residual = self.y if remainder.residual is None else remainder.residual
        return self.ridge.update(self.r_factor(order, residual), order, coef)

    def r_factor(self, order: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """Return the triangular factor of [Z[:, order] residual]."""
        n, p = self.matrix.shape
        if isinstance(self.matrix, CodedMatrix):
            blocks = self.matrix.condensed(residual.reshape(n, 1))
            return r_factor_of(block[:, np.append(order, p)] for block in blocks)
        return r_factor_of(
            self._beside(rows, order, residual) for rows in batches(n, p, least=2 * p)
        )

    def _beside(self, rows: slice, order: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """Return some rows of [Z[:, order] residual], in column-major order."""
        block = np.empty((rows.stop - rows.start, len(order) + 1), order="F")
        block[:, np.argsort(order)] = self.matrix.block(rows.start, rows.stop)
        block[:, -1] = residual[rows].ravel()
        return block


class WholeGram(NamedTuple):
    """The Gram matrix of all a problem's columns, formed with their scales."""

    lower: np.ndarray  # (p, p)

    def is_of(self, columns: np.ndarray) -> bool:
        """Tell whether some distinct columns are all of them."""
        return len(columns) == len(self.lower)

    def of(self, data: Columns) -> np.ndarray:
        columns = data.columns
        return self.lower if self.is_of(columns) else self.lower.T[np.ix_(columns, columns)].T

    def with_ridge(self, stretch: np.ndarray, ridge: RidgeRows) -> "WholeGram":
        """Return the Gram matrix of the columns over `stretch`, with a ridge's rows below them."""
        lower = self.lower / stretch
        lower /= stretch[:, None]
        ridge.add_products(lower, np.arange(len(lower)))
        return WholeGram(lower)


class GramFromRows:
    """No products between columns are held. Each selection forms its own."""

    def is_of(self, columns: np.ndarray) -> bool:
        return False

    def of(self, data: Columns) -> np.ndarray:
        return data.own_gram()

    def with_ridge(self, stretch: np.ndarray, ridge: RidgeRows) -> "GramFromRows":
        return self
