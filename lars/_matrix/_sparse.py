"""A sparse matrix seen centred, without being made dense.

Centring is a rank-one correction to each product, as in Friedman, Hastie and Tibshirani (2010),
Journal of Statistical Software 33.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from lars._base._tolerances import CENTRING_CANCELLED
from lars._matrix._batches import batches


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """The `Matrix` Z = entries coding - ones means', where `ones` is sqrt(weights).

    For a sparse x, `coding` only scales. For factors, `entries` has a column for each level and
    `coding` holds the contrasts. No two entries of one row count towards the same column of Z.
    """

    entries: Any
    coding: Any  # CSC
    ones: np.ndarray
    means: np.ndarray

    @classmethod
    def of(
        cls,
        x: Any,
        coding: Any,
        rows: np.ndarray | None,
        sqrt_weights: np.ndarray | None,
        mean_high: np.ndarray,
        mean_low: np.ndarray | None = None,
        scale: np.ndarray | None = None,
    ) -> "SparseMatrix":
        """Return the view of `x @ coding`, or of x if `coding` is None."""
        x = x if rows is None else x[rows]
        ones = np.ones(x.shape[0]) if sqrt_weights is None else sqrt_weights
        coding = sparse.eye_array(len(mean_high), format="csc") if coding is None else coding
        view = cls(x, coding, ones, mean_high)
        if mean_high.any():
            view = view._with_far_columns_shifted()
        if sqrt_weights is not None:
            weighted = sparse.diags_array(sqrt_weights) @ view.entries
            view = replace(view, entries=weighted.asformat(x.format))
        if mean_low is None or scale is None:
            return view
        scaled = view.coding.copy()
        scaled.data *= np.repeat(scale, np.diff(scaled.indptr))
        return replace(view, coding=scaled, means=(view.means + mean_low) * scale)

    def _with_far_columns_shifted(self) -> "SparseMatrix":
        """Subtract a mean in fact where it dwarfs the spread, and algebra would lose digits.

        Such a column is nearly full already. It gets a column of `entries` to itself.
        """
        known, weights = self.entries.copy(), np.square(self.ones)
        known.data[np.isnan(known.data)] = 0
        with np.errstate(over="ignore", invalid="ignore"):
            sums = self.coding.T @ (known.T @ weights)
            squares = self.coding.power(2).T @ (known.power(2).T @ weights)
            shifted = squares - self.means * (2 * sums - self.means * weights.sum())
            is_near = (shifted >= CENTRING_CANCELLED * squares) | (self.means == 0)
        far = np.flatnonzero(~is_near)
        if not len(far):
            return self
        own = sparse.csc_array((self.entries @ self.coding[:, far]).toarray() - self.means[far])
        picks = sparse.eye_array(len(is_near), format="csr")[far]
        return SparseMatrix(
            sparse.hstack([self.entries, own], self.entries.format),
            sparse.vstack([self.coding @ sparse.diags_array(is_near * 1.0), picks], "csc"),
            self.ones,
            self.means * is_near,
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.ones), len(self.means)

    def select(self, columns: np.ndarray) -> "SparseMatrix":
        coding = self.coding[:, columns]
        used, places = np.unique(coding.indices, return_inverse=True)
        coding = sparse.csc_array((coding.data, places, coding.indptr), (len(used), len(columns)))
        entries = self.entries if len(used) == self.entries.shape[1] else self.entries[:, used]
        return SparseMatrix(entries, coding, self.ones, self.means[columns])

    def take(self, chosen: np.ndarray | slice) -> "SparseMatrix":
        return SparseMatrix(self.entries[chosen], self.coding, self.ones[chosen], self.means)

    def reweighted(self, factors: np.ndarray) -> "SparseMatrix":
        entries = (sparse.diags_array(factors) @ self.entries).asformat(self.entries.format)
        return replace(self, entries=entries, ones=self.ones * factors)

    def block(self, start: int, stop: int) -> np.ndarray:
        block = (self.entries[start:stop] @ self.coding).toarray()
        block -= np.outer(self.ones[start:stop], self.means)
        return block

    def cross_products(self, extra: np.ndarray) -> np.ndarray:
        p = self.shape[1]
        sums = np.zeros((p + extra.shape[1],) * 2, order="F")
        sums[:p, :p] = self.own_products((self.entries.T @ self.entries).toarray("C"))
        sums[p:, :p] = self.correlate(extra).T
        sums[p:, p:] = np.einsum("ij,ik->jk", extra, extra)
        return sums

    def own_products(self, of_entries: np.ndarray) -> np.ndarray:
        """Return Z' Z, with no other array of its size.

        `of_entries` holds their cross-products in row-major order, or SciPy would copy it.
        """
        p, is_centred, decoding = self.shape[1], self.means.any(), self.coding.T
        products = np.empty((p, p), order="F")
        if is_centred:
            half = decoding @ (self.entries.T @ self.ones) - self._weight / 2 * self.means
        for part in batches(p, 4 * len(of_entries), least=64):
            some = decoding if part == slice(0, p) else decoding[part]
            block = decoding @ (some @ of_entries).T
            if is_centred:
                block -= np.outer(half, self.means[part]) + np.outer(self.means, half[part])
            products[:, part] = block
        return products

    def correlate(self, residuals: np.ndarray) -> np.ndarray:
        products = self.coding.T @ (self.entries.T @ residuals)
        if self.means.any():
            products -= np.outer(self.means, np.einsum("i,ij->j", self.ones, residuals))
        return products

    def combine(self, coef: np.ndarray) -> np.ndarray:
        combined = self.entries @ (self.coding @ coef)
        combined -= np.outer(self.ones, np.einsum("i,ij->j", self.means, coef))
        return combined

    def squares_and_products(self, extra: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with np.errstate(over="ignore", invalid="ignore"):
            squares = self.coding.power(2).T @ self.entries.power(2).sum(axis=0)
            sums = self.coding.T @ (self.entries.T @ self.ones)
            squares -= self.means * (2 * sums - self.means * self._weight)
        return squares, self.correlate(extra)

    def magnitudes(self) -> np.ndarray:
        """Within a factor of a few, for a column with a mean."""
        if not self.entries.shape[1]:
            return np.abs(self.means)
        largest = abs(self.entries).max(axis=0).toarray().ravel()
        coded = abs(sparse.diags_array(largest) @ self.coding).max(axis=0).toarray().ravel()
        return np.maximum(coded, np.abs(self.means))

    @property
    def _weight(self) -> float:
        return np.square(self.ones).sum()
