"""A problem under a family's likelihood, in the form that the compiled solver takes.

The solver's columns X are the problem's, centred and scaled so that sum(w x^2) = 1 for the prior
weights w. The linear predictor is eta = offset + X b. A constant column of the same length always
comes after the others, and is the intercept's if there is one. A curved path minimizes

    Deviance / 2 + lambda sum(f |b|) + sum(ridge b^2) / 2,

for penalty weights f. The correlations X' r, with r the loss's residuals, are minus the gradient of
the first term.
"""

from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lars._base._limits import require_memory
from lars._base._tuning import current_tuning
from lars._glm._corrector import Corrector
from lars._glm._families import Family, by_row
from lars._glm._store import ColumnStore
from lars._matrix._coded import CodedMatrix
from lars._matrix._protocol import Matrix
from lars._matrix._table import view
from lars._problem._problem import Problem

TILE = 1 << 15  # entries of x that are copied at a time, and stay in cache while they are turned
VECTORS = 16  # with an entry for each row, that the solver keeps beside its copy of the columns


class Likelihood:
    """The loss of a problem's rows, and its columns. It is for one thread at a time."""

    def __init__(self, problem: Problem, family: Family, intercept: bool) -> None:
        table, n = problem.table, len(problem.table.y)
        self.problem, self.family, self.intercept, self.y = problem, family, intercept, table.y
        # The solver's intercept starts from the offset's middle, or the two would cancel in eta.
        self.offset, self._middle = np.zeros(n) if table.offset is None else table.offset, 0.0
        if intercept and table.offset is not None:
            self._middle = float(np.median(table.offset))
            table = table._replace(offset=table.offset - self._middle)
        self.loss = family.loss(table)
        self.weights = np.asarray(self.loss.weights)
        self.ones_length = float(np.sqrt(n if table.sqrt_weights is None else self.weights.sum()))

    @cached_property
    def matrix(self) -> Matrix:
        """X, without the constant column. Unlike the problem's own, its rows are not weighted."""
        table = self.problem.table
        return view(table.x, table.rows, None, *self.problem.scales.of_x)

    def corrector(
        self,
        ridge: np.ndarray,
        columns: np.ndarray | None = None,
        constant: float | None = None,
        damping: float = 0.0,
    ) -> Corrector:
        """Return a corrector for some columns, or all, which it numbers from 0 before the constant.

        `ridge` has an entry for each of those and for the constant. An intercept starts with
        `constant` as its value, or else with the family's guess.
        """
        matrix = self.matrix if columns is None else self.matrix.select(columns)
        store = _store_of(matrix, 1 / self.ones_length)
        if not self.intercept:
            return Corrector(self.loss, store, ridge, None, damping)
        if constant is None:
            constant = by_row(self.family).rough_intercept(self.y, self.weights, self.offset)
        return Corrector(self.loss, store, ridge, self.coef_of(constant), damping)

    def constant_of(self, coef: Any) -> Any:
        """Return the constant in eta, given the solver's coefficient of its last column."""
        return coef / self.ones_length - self._middle

    def coef_of(self, constant: Any) -> Any:
        return (constant + self._middle) * self.ones_length


def tilted(problem: Problem, tilt: np.ndarray) -> Problem:
    """Return the problem whose loss gains -sum(w * tilt * eta), for a tilt of shape (n,)."""
    other = copy(problem)
    other.table = problem.table._replace(tilt=tilt)
    return other


class SparseColumns(NamedTuple):
    """The store's sparse columns, `cells coding - means`. Its dense ones are empty here."""

    by_cell: Any  # `cells` as CSC, of shape (n, m)
    by_row: Any  # the same as CSR
    coding: Any  # CSC, of shape (m, p + 1)
    means: np.ndarray  # (p + 1,)


def _store_of(matrix: Matrix, constant: float) -> ColumnStore:
    n, p = matrix.shape
    is_dense, sparse = np.ones(p + 1, bool), None
    dense = matrix.dense if isinstance(matrix, CodedMatrix) else matrix
    if isinstance(matrix, CodedMatrix):
        is_dense[:-1] = ~matrix.is_coded
        sparse = _sparse_columns(matrix.coded, ~is_dense)
    elif hasattr(matrix, "entries"):  # A `SparseMatrix`, whose module dense fits need not load.
        is_dense[:-1] = False
        sparse = _sparse_columns(matrix, ~is_dense)
    n_dense = int(np.count_nonzero(is_dense))
    require_memory(
        n * (n_dense + VECTORS), "This path", "Use fewer rows or columns, or a sparse x."
    )
    copied = np.empty((n, n_dense), order="F")
    copied[:, -1] = constant
    _copy_in_tiles(dense, copied[:, :-1])
    between_checks = current_tuning().uninterrupted_work / 2
    return ColumnStore(copied, is_dense.view(np.uint8), sparse, between_checks)


def _copy_in_tiles(matrix: Matrix, out: np.ndarray) -> None:
    """Cut the longer side, so that a tile's rows and its columns are both long."""
    n, p = out.shape
    if n >= p > 0:
        for top in range(0, n, height := max(TILE // p, 64)):
            out[top : top + height] = matrix.block(top, min(top + height, n))
    elif p:
        for left in range(0, p, width := max(TILE // n, 64)):
            columns = np.arange(left, min(left + width, p))
            out[:, left : left + width] = matrix.select(columns).block(0, n)


def _sparse_columns(matrix: Any, is_sparse: np.ndarray) -> SparseColumns:
    """Spread a `SparseMatrix`'s columns out to the places that `is_sparse` marks."""
    coding, means = matrix.coding.tocsc(), np.zeros(len(is_sparse))
    means[is_sparse] = matrix.means
    starts = coding.indptr[np.append(0, is_sparse.cumsum())]
    spread = type(coding)((coding.data, coding.indices, starts), (coding.shape[0], len(is_sparse)))
    return SparseColumns(matrix.entries.tocsc(), matrix.entries.tocsr(), spread, means)
