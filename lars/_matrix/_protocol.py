"""The few questions that the solver asks of a matrix, however it is stored."""

from typing import Protocol

import numpy as np


class Matrix(Protocol):
    """A centred, scaled and weighted view Z of some rows and columns of x."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def select(self, columns: np.ndarray) -> "Matrix":
        """Return the view of some columns."""

    def take(self, chosen: np.ndarray) -> "Matrix":
        """Return the view of some rows."""

    def reweighted(self, factors: np.ndarray) -> "Matrix":
        """Return the view with each row multiplied by a factor."""

    def block(self, start: int, stop: int) -> np.ndarray:
        """Return a dense copy of some rows."""

    def cross_products(self, extra: np.ndarray) -> np.ndarray:
        """Return the lower triangle of [Z extra]' [Z extra]."""

    def correlate(self, residuals: np.ndarray) -> np.ndarray:
        """Return Z' residuals."""

    def combine(self, coef: np.ndarray) -> np.ndarray:
        """Return Z coef."""

    def squares_and_products(self, extra: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the columns' sums of squares, and Z' extra."""

    def magnitudes(self) -> np.ndarray:
        """Return each column's largest absolute value, or NaN if it holds one."""
