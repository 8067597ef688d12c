"""Raw rows of x and y, and the `Matrix` through which each kind of x is seen."""

from typing import Any, NamedTuple

import numpy as np

from lars._matrix._coded import CodedArray
from lars._matrix._dense import DenseMatrix, rough_means
from lars._matrix._follow_up import FollowUp
from lars._matrix._protocol import Matrix


class Table(NamedTuple):
    """Rows of x and y with positive weights. Every array but x has an entry per row in use."""

    x: Any  # a float64 array, a sparse CSC array or a CodedArray
    y: np.ndarray
    rows: np.ndarray | None = None  # the rows of x in use; None for all
    sqrt_weights: np.ndarray | None = None
    counts: np.ndarray | None = None  # how many observations a row stands for; None for one
    origin: np.ndarray | None = None  # what has already been subtracted from [x y]
    offset: np.ndarray | None = None  # For squared error, y has had it subtracted.
    trials: np.ndarray | None = None  # if y is a share of them
    tilt: np.ndarray | None = None  # A likelihood's loss gains -sum(weight * tilt * eta).
    follow_up: FollowUp | None = None  # for survival times, whose y is 1 for an event

    @property
    def nobs(self) -> int:
        return len(self.y) if self.counts is None else round(self.counts.sum())

    @property
    def weight(self) -> float:
        return len(self.y) if self.sqrt_weights is None else np.square(self.sqrt_weights).sum()

    def subset(self, chosen: np.ndarray) -> "Table":
        return Table(
            self.x,
            self.y[chosen],
            chosen if self.rows is None else self.rows[chosen],
            None if self.sqrt_weights is None else self.sqrt_weights[chosen],
            None if self.counts is None else self.counts[chosen],
            self.origin,
            None if self.offset is None else self.offset[chosen],
            None if self.trials is None else self.trials[chosen],
            None if self.tilt is None else self.tilt[chosen],
            None if self.follow_up is None else self.follow_up.subset(chosen),
        )

    def rough_centre(self) -> np.ndarray:
        """Return a cheap guess at the means of [x y], which `Problem` corrects if it must.

        It is zero for a sparse column, which then stays sparse.
        """
        if isinstance(self.x, CodedArray):
            centre = np.zeros(self.x.shape[1] + 1)
            is_dense = np.append(~self.x.is_coded, True)
            centre[is_dense] = self._replace(x=self.x.dense).rough_centre()
            return centre
        if not isinstance(self.x, np.ndarray):
            return np.append(np.zeros(self.x.shape[1]), self.y[0])
        return rough_means(self.x, self.y, self.rows)

    def matrix(self, *centring: np.ndarray) -> Matrix:
        return view(self.x, self.rows, self.sqrt_weights, *centring)


def view(
    x: Any, rows: np.ndarray | None, sqrt_weights: np.ndarray | None, *centring: Any
) -> Matrix:
    """Return x less `mean_high`, or with `mean_high, mean_low, scale` as in `DenseMatrix`."""
    if isinstance(x, np.ndarray):
        return DenseMatrix(x, rows, sqrt_weights, None, *centring)
    if isinstance(x, CodedArray):
        return x.view(rows, sqrt_weights, *centring)
    from lars._matrix._sparse import SparseMatrix  # Dense fits need not load scipy.sparse.

    return SparseMatrix.of(x, None, rows, sqrt_weights, *centring)


def as_dense(x: Any, columns: np.ndarray) -> np.ndarray:
    """Return a copy of some columns of x."""
    return view(x, None, None, np.zeros(x.shape[1])).select(columns).block(0, x.shape[0])


def rows_with_nan(x: Any) -> np.ndarray:
    if isinstance(x, np.ndarray):
        return np.isnan(x.max(axis=1, initial=0))
    if isinstance(x, CodedArray):
        return rows_with_nan(x.dense) | rows_with_nan(x.cells.T)
    marks = np.zeros(x.shape[0], bool)
    if (is_nan := np.isnan(x.data)).any():
        marks[x.tocoo().row[is_nan]] = True
    return marks


def weighted_table(
    x: Any,
    y: np.ndarray,
    weights: np.ndarray | None,
    offset: np.ndarray | None = None,
    trials: np.ndarray | None = None,
    follow_up: FollowUp | None = None,
) -> Table:
    """Return the table of the rows whose weight is not zero."""
    if weights is None:
        return Table(x, y, offset=offset, follow_up=follow_up)
    table = Table(x, y, None, np.sqrt(weights), offset=offset, trials=trials, follow_up=follow_up)
    return table if weights.all() else table.subset(np.flatnonzero(weights))
