"""The standardized problem: centred, weighted columns Z and response y, all of unit length."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lars._base._tolerances import ACCURACY
from lars._matrix._batches import batches
from lars._matrix._coded import CodedMatrix
from lars._matrix._protocol import Matrix
from lars._matrix._r_factor import r_factor_of
from lars._matrix._table import Table
from lars._problem._centring import centre, response_and_ones, unit_gram
from lars._problem._rounding import rounding_noise


class Scales(NamedTuple):
    """The means and centred lengths of [x y]. A constant has length zero.

    A mean is the sum of two parts, so that a column far from zero keeps its digits.
    """

    mean_high: np.ndarray
    mean_low: np.ndarray
    length: np.ndarray

    @property
    def inverse_length(self) -> np.ndarray:
        return np.divide(1, self.length, out=np.zeros(len(self.length)), where=self.length > 0)

    @property
    def of_x(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The two parts of the means, and the scales, that standardize x."""
        return self.mean_high[:-1], self.mean_low[:-1], self.inverse_length[:-1]


class Sums(NamedTuple):
    """The weighted sums of products of [x y] - shift and a column of ones."""

    shift: np.ndarray
    products: np.ndarray  # the lower triangle


class UnusableColumnError(ValueError):
    """Column `column` of [x y] has no usable sum of squares. The front end gives it its name."""

    def __init__(self, column: int, magnitude: float) -> None:
        super().__init__(column, magnitude)
        self.column, self.magnitude = column, magnitude


class Remainder(NamedTuple):
    """What some coefficients leave of the response."""

    correlations: np.ndarray
    rss: float
    residual: np.ndarray | None = None  # None for the response itself


class Columns:
    """Some standardized columns and the response: all that the step loop is given.

    Under a ridge penalty each column has a further row of its own, in which the others and the
    response are zero. `ridge` holds the squares of those entries. `matrix` and `residuals` leave
    such rows out, and the other members count them.
    """

    columns: np.ndarray  # their numbers in the whole problem
    xty: np.ndarray
    y: np.ndarray
    matrix: Matrix
    gram: np.ndarray  # the lower triangle
    max_rank: int
    max_error: float  # in a correlation
    ridge: np.ndarray | None = None

    def residuals(self, coef: np.ndarray) -> np.ndarray:
        """Return a column of residuals for each row of coefficients."""
        fitted = self.matrix.combine(coef.T)
        return np.subtract(self.y[:, None], fitted, out=fitted)

    def own_gram(self) -> np.ndarray:
        """Return the lower triangle of the Gram matrix, formed from the rows."""
        gram = self.matrix.cross_products(np.empty((len(self.y), 0), order="F"))
        if self.ridge is not None:
            gram[np.diag_indices(len(gram))] += self.ridge
        return gram

    def sums_of_squares(self, coef: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """Return the Rss for each row of coefficients, given their residuals."""
        sums = np.einsum("ij,ij->j", residuals, residuals)
        if self.ridge is None:
            return sums
        return sums + np.einsum("kj,kj,j->k", coef, coef, self.ridge)

    def remainder(self, coef: np.ndarray) -> Remainder:
        if not np.count_nonzero(coef):
            return Remainder(self.xty, 1.0)
        residual = self.residuals(coef[None])
        correlations = self.matrix.correlate(residual)[:, 0]
        if self.ridge is not None:
            correlations -= self.ridge * coef
        return Remainder(correlations, self.sums_of_squares(coef[None], residual)[0], residual)

    def r_factor_at(self, order: np.ndarray, coef: np.ndarray, remainder: Remainder) -> np.ndarray:
        """Return the triangular factor of the columns in `order` and the residual of `coef`."""
        r_factor = self.r_factor(
            order, self.y if remainder.residual is None else remainder.residual
        )
        if self.ridge is None:
            return r_factor
        entries = np.sqrt(self.ridge[order])
        own_rows = np.column_stack([np.diag(entries), -entries * coef[order]])
        is_heavy = self.ridge.max() > 1 / 2  # Reflections are accurate with the larger rows first.
        return r_factor_of([own_rows, r_factor] if is_heavy else [r_factor, own_rows])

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


class Problem(Columns):
    """All the columns of a table. `with_gram` says whether to form their whole Gram matrix.

    `known` gives the table's sums of products, if they are at hand.
    """

    def __init__(
        self, table: Table, intercept: bool, with_gram: bool, known: Sums | None = None
    ) -> None:
        self.table, self.intercept, self.with_gram = table, intercept, with_gram
        self.p, self.nobs, self.origin = table.x.shape[1], table.nobs, table.origin
        self._sums = self._standardize(known)

    def _standardize(self, known: Sums | None) -> Sums | None:
        """Find the scales and the unit columns' products. Return their sums, if those are kept."""
        p, intercept = self.p, self.intercept
        self.of_x: dict[str, Any] = {}  # results that hold for every response
        self.max_rank = self.nobs - intercept
        shift, sums = known or (self.table.rough_centre() if intercept else np.zeros(p + 1), None)
        while True:
            if self.with_gram:
                sums = cross_sums(self.table, shift).products if sums is None else sums
                squares, products = sums.diagonal(), sums[p:].T
            else:
                squares, products = self._column_sums(shift)
            mean_low, length, self.xty, greatest, cancelled, extreme, nearly_constant = centre(
                squares, products, shift, intercept
            )
            if extreme:
                self._require_constant(np.array(extreme), shift)
            if not cancelled:
                break
            if (
                known is not None
            ):  # Corrections may never reach a constant that the rows give exactly.
                return self._standardize(None)
            shift[cancelled] += mean_low[cancelled]
            sums = None
        if nearly_constant and len(noise := rounding_noise(self.table, nearly_constant)):
            length[noise] = 0
            self.xty *= (length[:-1] > 0) & (length[-1] > 0)
            greatest = np.abs(self.xty).max(initial=0)
        self.scales, self.weight = Scales(shift, mean_low, length), products[-1, -1]
        self.max_error = ACCURACY * greatest
        if sums is None:
            return None
        self.gram = unit_gram(sums, mean_low, length)
        is_kept = known is not None or sums_serve_folds(len(self.table.y), p)
        return Sums(shift, sums) if is_kept else None

    def known_sums(self) -> Sums | None:
        """Return the sums of products, if that takes no pass over the rows."""
        return self._sums

    def _column_sums(self, shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        extra = response_and_ones(self.table.y, shift[-1], self.table.sqrt_weights)
        squares, products = self.table.matrix(shift[:-1]).squares_and_products(extra)
        own = np.einsum("ij,ik->jk", extra, extra)
        return np.append(squares, own[0, 0]), np.vstack([products, own])

    def _require_constant(self, columns: np.ndarray, shift: np.ndarray) -> None:
        """Refuse a column whose sum of squares is out of range, unless it is exactly constant."""
        in_x = columns[columns < self.p]
        magnitudes = np.zeros(0)
        if len(in_x):
            magnitudes = self.table.matrix(shift[:-1]).select(in_x).magnitudes()
        if columns[-1] == self.p:
            with np.errstate(all="ignore"):
                magnitudes = np.append(magnitudes, np.abs(self.table.y - shift[-1]).max())
        if magnitudes.any():
            i = np.flatnonzero(magnitudes)[0]
            raise UnusableColumnError(int(columns[i]), float(magnitudes[i]))

    @property
    def columns(self) -> np.ndarray:  # type: ignore[override]
        return np.arange(self.p)

    @cached_property
    def matrix(self) -> Matrix:  # type: ignore[override]
        return self.table.matrix(*self.scales.of_x)

    @cached_property
    def y(self) -> np.ndarray:  # type: ignore[override]
        mean_high, mean_low, length = (part[-1] for part in self.scales)
        y = (
            (self.table.y - mean_high - mean_low) / length
            if length
            else np.zeros(len(self.table.y))
        )
        return y if self.table.sqrt_weights is None else y * self.table.sqrt_weights

    @property
    def original_scales(self) -> Scales:
        """The scales of the data as it was before the table's origin was subtracted."""
        if self.origin is None:
            return self.scales
        mean_high, mean_low, length = self.scales
        return Scales(self.origin, mean_high + mean_low, length)

    def select(self, columns: np.ndarray) -> Columns:
        """Return some columns, given in increasing order."""
        return self if len(columns) == self.p and self.with_gram else Selection(self, columns)

    def correlations_at(self, coef: np.ndarray) -> np.ndarray:
        """Return the correlations that some coefficients, mostly zero, leave in the data's rows."""
        support = np.flatnonzero(coef)
        if not len(support):
            return self.xty.copy()
        return self.matrix.correlate(self.select(support).residuals(coef[None, support]))[:, 0]

    def with_response(self, y: np.ndarray, length: float, xty: np.ndarray) -> "Problem":
        """Return the problem for `length` times another unit response, on the same columns."""
        other = self._copy()
        other.matrix, other.y, other.xty, other._sums = self.matrix, y, xty, None
        mean_high, mean_low, lengths = self.scales
        other.scales = Scales(mean_high, mean_low, np.concatenate([lengths[:-1], [length]]))
        other.max_error = ACCURACY * np.abs(xty).max(initial=0)
        return other

    def _copy(self) -> "Problem":
        other = object.__new__(type(self))  # Ten times as fast as copy.copy, on a small refit.
        vars(other).update(vars(self))
        return other

    def with_ridge(self, penalties: np.ndarray) -> "Problem":
        """Return the problem with a row of sqrt(penalty) below each column, at unit length."""
        other, stretch = self._copy(), np.sqrt(1 + penalties)
        vars(other).pop("matrix", None)
        other.ridge, other.max_rank = penalties / (1 + penalties), self.p
        other.scales = self.scales._replace(length=self.scales.length * np.append(stretch, 1))
        other.xty, other._sums = self.xty / stretch, None
        other.max_error = ACCURACY * np.abs(other.xty).max(initial=0)
        if self.with_gram:
            other.gram = self.gram / stretch
            other.gram /= stretch[:, None]
            other.gram[np.diag_indices(self.p)] += other.ridge
        return other


class Selection(Columns):
    """Some columns of a problem."""

    def __init__(self, problem: Problem, columns: np.ndarray) -> None:
        self._problem, self.columns = problem, columns
        self.xty = problem.xty[columns]
        self.max_rank, self.max_error = problem.max_rank, problem.max_error
        self.ridge = None if problem.ridge is None else problem.ridge[columns]

    @property
    def y(self) -> np.ndarray:  # type: ignore[override]
        return self._problem.y

    @cached_property
    def matrix(self) -> Matrix:  # type: ignore[override]
        return self._problem.matrix.select(self.columns)

    @cached_property
    def gram(self) -> np.ndarray:  # type: ignore[override]
        if self._problem.with_gram:
            return self._problem.gram.T[np.ix_(self.columns, self.columns)].T
        return self.own_gram()


def sums_serve_folds(n: int, p: int) -> bool:
    """Tell whether folds are formed and scored from sums of products, which must then be kept."""
    return p < n


def cross_sums(table: Table, shift: np.ndarray) -> Sums:
    extra = response_and_ones(table.y, shift[-1], table.sqrt_weights)
    return Sums(shift, table.matrix(shift[:-1]).cross_products(extra))
