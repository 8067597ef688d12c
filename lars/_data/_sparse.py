"""A sparse matrix seen centred, without being made dense."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """The `Matrix` Z = entries - ones means', where `ones` holds the root weights."""

    entries: Any
    ones: np.ndarray
    means: np.ndarray

    @classmethod
    def of(
        cls,
        x: Any,
        rows: np.ndarray | None,
        root_weights: np.ndarray | None,
        shift: np.ndarray,
        nudge: np.ndarray | None = None,
        scale: np.ndarray | None = None,
    ) -> "SparseMatrix":
        """Subtract `shift` in fact and `nudge` by algebra.

        Algebra loses digits when a mean dwarfs its spread. Only such a column has a shift, and it
        is nearly full already.
        """
        x = x if rows is None else x[rows]
        n, p = x.shape
        if shift.any():
            x = x - sparse.csc_array(np.ones((n, 1))) @ sparse.csc_array(shift[None, :])
        values, means = x.data, np.zeros(p)
        if nudge is not None and scale is not None:
            values, means = values * np.repeat(scale, np.diff(x.indptr)), nudge * scale
        if root_weights is not None:
            values = values * root_weights[x.indices]
        entries = sparse.csc_array((values, x.indices, x.indptr), shape=x.shape)
        return cls(entries, np.ones(n) if root_weights is None else root_weights, means)

    @property
    def shape(self) -> tuple[int, int]:
        return self.entries.shape

    def select(self, columns: np.ndarray) -> "SparseMatrix":
        return SparseMatrix(self.entries[:, columns], self.ones, self.means[columns])

    def block(self, start: int, stop: int) -> np.ndarray:
        return self.entries[start:stop].toarray() - np.outer(self.ones[start:stop], self.means)

    def cross_products(self, extra: np.ndarray) -> np.ndarray:
        p = self.shape[1]
        sums = np.zeros((p + extra.shape[1],) * 2, order="F")
        sums[:p, :p] = (self.entries.T @ self.entries).toarray()
        half = self.entries.T @ self.ones - np.square(self.ones).sum() / 2 * self.means
        sums[:p, :p] -= np.outer(half, self.means) + np.outer(self.means, half)
        sums[p:, :p] = self.correlate(extra).T
        sums[p:, p:] = np.einsum("ij,ik->jk", extra, extra)
        return sums

    def correlate(self, residuals: np.ndarray) -> np.ndarray:
        products = self.entries.T @ residuals
        products -= np.outer(self.means, np.einsum("i,ij->j", self.ones, residuals))
        return products

    def combine(self, coef: np.ndarray) -> np.ndarray:
        return self.entries @ coef - np.outer(self.ones, np.einsum("i,ij->j", self.means, coef))

    def squares_and_products(self, extra: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Only for a view without a nudge."""
        return self.entries.multiply(self.entries).sum(axis=0), self.correlate(extra)

    def magnitudes(self) -> np.ndarray:
        """Only for a view without a nudge."""
        return abs(self.entries).max(axis=0).toarray().ravel()
