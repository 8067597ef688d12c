"""The means and lengths in z_j = (x_j - mean_j) / length_j, for each column of [x y]."""

from typing import NamedTuple

import numpy as np


class Scales(NamedTuple):
    """The means and centred lengths of [x y], each (p + 1,). A constant has length zero.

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
