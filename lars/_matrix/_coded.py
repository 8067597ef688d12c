"""A model matrix whose factors stay as levels, so that their columns need never exist.

Their products with numeric columns are sums by level, and with each other a cross-tabulation. The
contrasts are a small matrix, applied to those.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lars._base._tuning import current_tuning
from lars._matrix._cell_sums import add_cell_sums
from lars._matrix._dense import DenseMatrix
from lars._matrix._protocol import Matrix
from lars._matrix._r_factor import r_factor_of

if TYPE_CHECKING:
    from lars._matrix._sparse import SparseMatrix

TILE = 1 << 17  # entries of the dense columns that are summed by level at a time


@dataclass(frozen=True, eq=False)
class CodedArray:
    """The columns marked `is_coded` are `cells.T @ coding`, and the others are `dense`.

    A cell is a level of one factor, or a combination of the levels of several. A row's entry for
    its cell is 1, or the number that the factors multiply.
    """

    dense: np.ndarray
    cells: Any  # CSC, with a column for each row of the data
    coding: Any  # CSC, with a row for each cell
    is_coded: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.dense), len(self.is_coded)

    def view(
        self, rows: np.ndarray | None, sqrt_weights: np.ndarray | None, *centring: np.ndarray
    ) -> "CodedMatrix":
        from lars._matrix._sparse import SparseMatrix  # Dense fits need not load scipy.sparse.

        of_dense = (part[~self.is_coded] for part in centring)
        of_coded = (part[self.is_coded] for part in centring)
        return CodedMatrix(
            DenseMatrix(self.dense, rows, sqrt_weights, None, *of_dense),
            SparseMatrix.of(self.cells.T, self.coding, rows, sqrt_weights, *of_coded),
            self.is_coded,
        )


@dataclass(frozen=True, eq=False)
class CodedMatrix:
    """The `Matrix` of a `CodedArray`."""

    dense: Matrix
    coded: "SparseMatrix"
    is_coded: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return self.dense.shape[0], len(self.is_coded)

    def select(self, columns: np.ndarray) -> Matrix:
        is_coded = self.is_coded[columns]
        dense = self.dense.select((~self.is_coded).cumsum()[columns[~is_coded]] - 1)
        if not is_coded.any():
            return dense
        coded = self.coded.select(self.is_coded.cumsum()[columns[is_coded]] - 1)
        return CodedMatrix(dense, coded, is_coded)

    def take(self, chosen: np.ndarray) -> "CodedMatrix":
        return CodedMatrix(self.dense.take(chosen), self.coded.take(chosen), self.is_coded)

    def reweighted(self, factors: np.ndarray) -> "CodedMatrix":
        dense, coded = self.dense.reweighted(factors), self.coded.reweighted(factors)
        return CodedMatrix(dense, coded, self.is_coded)

    def block(self, start: int, stop: int) -> np.ndarray:
        return self._merged(self.dense.block(start, stop).T, self.coded.block(start, stop).T).T

    def cross_products(self, extra: np.ndarray) -> np.ndarray:
        is_coded = np.append(self.is_coded, np.zeros(extra.shape[1], bool))
        coded, others = np.flatnonzero(is_coded), np.flatnonzero(~is_coded)
        entries, ones, means = self.coded.entries, self.coded.ones, self.coded.means
        n_cells, width = entries.shape[1], len(others)
        among_others, totals = np.zeros((width, width)), np.zeros(width)
        by_cell, crossed = np.zeros((n_cells, width)), np.zeros((n_cells, n_cells))
        cells = entries.indices.astype(np.intc, copy=False)
        for rows in self._tiles(width):
            tile, more = self.dense.block(rows.start, rows.stop), np.asfortranarray(extra[rows])
            starts = entries.indptr[rows.start : rows.stop + 1].astype(np.intp)
            add_cell_sums(starts, cells, entries.data, tile, more, by_cell, crossed)
            if width:
                among_others += DenseMatrix(tile).cross_products(more)
            if means.any():
                totals += np.einsum("i,ij->j", ones[rows], np.hstack([tile, more]))
        between = self.coded.coding.T @ by_cell - np.outer(means, totals)
        crossed = self.coded.own_products(crossed)
        sums = np.empty((len(is_coded),) * 2, order="F")
        sums[np.ix_(others, others)] = among_others
        sums[np.ix_(coded, others)], sums[np.ix_(others, coded)] = between, between.T
        sums[np.ix_(coded, coded)] = crossed
        return sums

    def condensed(self, extra: np.ndarray) -> Iterator[np.ndarray]:
        """Yield blocks that together have the cross-products of [Z extra], and few rows.

        Sorted by their first cell, neighbouring rows have few cells among them. An R factor
        of those and the dense columns stands in for the rows.
        """
        entries, (n, p) = self.coded.entries, self.shape
        firsts = np.minimum.reduceat(np.append(entries.indices, 0), entries.indptr[:-1])
        order, r_factors = np.argsort(firsts, kind="stable"), []
        height = current_tuning().condensed_rows
        for start in range(0, n, height):
            rows = np.sort(order[start : start + height])
            r_factors.append(self.take(rows)._r_factor(extra[rows]))
            if sum(map(len, r_factors)) > 4 * p or start + height >= n:
                yield np.vstack(r_factors)
                r_factors.clear()

    def _r_factor(self, extra: np.ndarray) -> np.ndarray:
        coded, used = self.coded, np.unique(self.coded.entries.indices)
        cells, dense = coded.entries[:, used].toarray(), self.dense.block(0, len(extra))
        r_factor = r_factor_of([np.vstack([cells.T, coded.ones, dense.T, extra.T]).T])
        ends = np.cumsum([len(used), 1, dense.shape[1]])
        of_cells, of_ones, of_dense, of_extra = np.split(r_factor.T, ends)
        of_coded = coded.coding[used].T @ of_cells - np.outer(coded.means, of_ones)
        return np.vstack([self._merged(of_dense, of_coded), of_extra]).T

    def correlate(self, residuals: np.ndarray) -> np.ndarray:
        return self._merged(self.dense.correlate(residuals), self.coded.correlate(residuals))

    def combine(self, coef: np.ndarray) -> np.ndarray:
        combined = self.dense.combine(coef[~self.is_coded])
        for rows in self._tiles(coef.shape[1]):
            combined[rows] += self.coded.take(rows).combine(coef[self.is_coded])
        return combined

    def squares_and_products(self, extra: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        parts = self.dense.squares_and_products(extra), self.coded.squares_and_products(extra)
        squares, products = (self._merged(*pair) for pair in zip(*parts, strict=True))
        return squares, products

    def magnitudes(self) -> np.ndarray:
        return self._merged(self.dense.magnitudes(), self.coded.magnitudes())

    def _tiles(self, width: int) -> Iterator[slice]:
        n, height = self.shape[0], max(TILE // max(width, 2), 512)
        return (slice(start, min(start + height, n)) for start in range(0, n, height))

    def _merged(self, of_dense: np.ndarray, of_coded: np.ndarray) -> np.ndarray:
        """Put two arrays, each with a row for some of the columns, into the columns' order."""
        merged = np.empty((len(self.is_coded), *of_dense.shape[1:]))
        merged[~self.is_coded], merged[self.is_coded] = of_dense, of_coded
        return merged
