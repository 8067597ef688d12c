"""The active columns side by side, for the many products that each step takes with them."""

from functools import cached_property
from typing import Protocol

import numpy as np

from lars._glm._objective import Likelihood
from lars._matrix._dense import DenseMatrix
from lars._matrix._protocol import Matrix


class Block(Protocol):
    """Some unit columns Z, in the order of their arrival. An intercept arrives first, and stays."""

    def append(self, j: int, column: np.ndarray) -> None: ...

    def remove(self, place: int) -> None: ...

    def combine(self, coef: np.ndarray) -> np.ndarray:
        """Return Z coef."""

    def correlate(self, vector: np.ndarray) -> np.ndarray:
        """Return Z' vector."""

    def gram(self, factors: np.ndarray) -> np.ndarray:
        """Return the lower triangle of the Gram matrix, with each row multiplied by a factor."""

    def rows(self, chosen: slice) -> np.ndarray:
        """Return a dense copy of some rows."""


def empty_block(likelihood: Likelihood) -> Block:
    return CopiedBlock(likelihood) if likelihood.is_dense else ViewedBlock(likelihood)


class CopiedBlock:
    """Columns of a dense x, copied to where BLAS can read them as they are."""

    def __init__(self, likelihood: Likelihood) -> None:
        n, self._p = likelihood.problem.matrix.shape
        self._store = np.empty((n, min(n, self._p) + 1), order="F")
        self._resize(0)

    def _resize(self, size: int) -> None:
        self._size, self._matrix = size, DenseMatrix(self._store[:, :size])

    def append(self, j: int, column: np.ndarray) -> None:
        if self._size == self._store.shape[1]:  # A ridge penalty admits more columns than rows.
            full = self._store
            self._store = np.empty((len(full), min(2 * self._size, self._p + 1)), order="F")
            self._store[:, : self._size] = full
        self._store[:, self._size] = column
        self._resize(self._size + 1)

    def remove(self, place: int) -> None:
        n, entries = len(self._store), self._store.ravel("F")  # In one dimension, no copy is made.
        entries[place * n : (self._size - 1) * n] = entries[(place + 1) * n : self._size * n]
        self._resize(self._size - 1)

    def combine(self, coef: np.ndarray) -> np.ndarray:
        return self._matrix.combine(coef[:, None])[:, 0]

    def correlate(self, vector: np.ndarray) -> np.ndarray:
        return self._matrix.correlate(vector[:, None])[:, 0]

    def gram(self, factors: np.ndarray) -> np.ndarray:
        return self._matrix.reweighted(factors).cross_products(self._store[:, :0])

    def rows(self, chosen: slice) -> np.ndarray:
        return self._matrix.block(chosen.start, chosen.stop)


class ViewedBlock:
    """Columns of a sparse or coded x, which stay so, beside the intercept's."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._whole = likelihood.problem.matrix
        self._ones = np.empty((len(likelihood.y), 0), order="F")
        self._select([])

    def _select(self, columns: list[int]) -> None:
        self._columns = columns
        vars(self).pop("_matrix", None)

    @cached_property
    def _matrix(self) -> Matrix:
        return self._whole.select(np.array(self._columns, np.intp))

    def append(self, j: int, column: np.ndarray) -> None:
        if j == self._whole.shape[1]:
            self._ones = column[:, None]
        else:
            self._select([*self._columns, j])

    def remove(self, place: int) -> None:
        place -= self._ones.shape[1]
        self._select(self._columns[:place] + self._columns[place + 1 :])

    def combine(self, coef: np.ndarray) -> np.ndarray:
        of_ones, others = np.split(coef, [self._ones.shape[1]])
        return self._matrix.combine(others[:, None])[:, 0] + (self._ones * of_ones).sum(axis=1)

    def correlate(self, vector: np.ndarray) -> np.ndarray:
        of_ones = np.einsum("ij,i->j", self._ones, vector)
        return np.append(of_ones, self._matrix.correlate(vector[:, None]))

    def gram(self, factors: np.ndarray) -> np.ndarray:
        ones = np.asfortranarray(self._ones * factors[:, None])
        lower = np.tril(self._matrix.reweighted(factors).cross_products(ones))
        return np.roll(lower + np.tril(lower, -1).T, ones.shape[1], axis=(0, 1))

    def rows(self, chosen: slice) -> np.ndarray:
        return np.hstack([self._ones[chosen], self._matrix.block(chosen.start, chosen.stop)])
