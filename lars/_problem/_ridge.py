"""The extra rows by which a ridge penalty becomes least squares.

|y - Z b|^2 + sum(R_j b_j^2) is the Rss when Z has diag(sqrt(R)) below it, and y has zeros: Lemma 1
of Zou and Hastie (2005), Journal of the Royal Statistical Society B 67. The rows are never stored.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import EPSILON
from lars._matrix._r_factor import r_factor_of


class RidgeRows(NamedTuple):
    """The extra rows of m columns that have been rescaled to unit length, those rows included."""

    squares: np.ndarray  # (m,) R_j / (1 + R_j), the square of a column's entry in its own row

    @property
    def tells_copies_apart(self) -> bool:
        return True

    @property
    def data_lengths(self) -> np.ndarray:
        """A bound on each unit column's length in the data's own rows."""
        return np.sqrt(1 - self.squares + EPSILON)

    def select(self, columns: np.ndarray) -> "RidgeRows":
        return RidgeRows(self.squares[columns])

    def add_products(self, products: np.ndarray, columns: np.ndarray) -> None:
        """Add these rows' part to some columns of the Gram matrix."""
        products[columns, np.arange(len(columns))] += self.squares[columns]

    def rss(self, coef: np.ndarray) -> np.ndarray:
        """Return these rows' part of the Rss, for each row of coefficients."""
        return np.einsum("kj,kj,j->k", coef, coef, self.squares)

    def correlations(self, coef: np.ndarray) -> np.ndarray:
        """Return these rows' part of the correlations with the residual."""
        return -self.squares * coef

    def update(self, r_factor: np.ndarray, order: np.ndarray, coef: np.ndarray) -> np.ndarray:
        """Add these rows to the R factor of the columns in `order` and the residual of `coef`."""
        entries = np.sqrt(self.squares[order])
        rows = np.column_stack([np.diag(entries), -entries * coef[order]])
        is_heavy = self.squares.max() > 1 / 2  # Reflections are accurate with larger rows first.
        return r_factor_of([rows, r_factor] if is_heavy else [r_factor, rows])


class NoRidge:
    """The same members, for a problem with no extra rows."""

    tells_copies_apart = False
    data_lengths = 1.0

    def select(self, columns: np.ndarray) -> "NoRidge":
        return self

    def add_products(self, products: np.ndarray, columns: np.ndarray) -> None:
        pass

    def rss(self, coef: np.ndarray) -> float:
        return 0.0

    def correlations(self, coef: np.ndarray) -> float:
        return 0.0

    def update(self, r_factor: np.ndarray, order: np.ndarray, coef: np.ndarray) -> np.ndarray:
        return r_factor
