"""Find a table's means and lengths, and Z' y, in one pass over the rows if possible.

Sums are taken about a guess s at each mean. With total weight W, they are then corrected:

    mean = s + sum(x - s) / W,    length^2 = sum((x - s)^2) - W (mean - s)^2.

This is the shifted-data algorithm of Chan, Golub and LeVeque (1983), The American Statistician 37.
If that difference cancels, the guess is improved and the pass repeated.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._matrix._table import Table
from lars._problem._centring import centre
from lars._problem._rounding import rounding_noise
from lars._problem._scales import Scales
from lars._problem._sums import ColumnwiseSums, Sums, columnwise_sums, cross_sums


class UnusableColumnError(ValueError):
    """Column `column` of [x y] has no usable sum of squares. The front end gives it its name."""

    def __init__(self, column: int, magnitude: float) -> None:
        super().__init__(column, magnitude)
        self.column, self.magnitude = column, magnitude


class Standardized(NamedTuple):
    """What `standardize` finds, and the sums that it was found from."""

    scales: Scales
    xty: np.ndarray  # (p,) Z' y
    greatest: float  # of the correlations `xty`, in size
    sums: Sums | ColumnwiseSums


def standardize(
    rows: Callable[[], Table], intercept: bool, with_gram: bool, known: Sums | None = None
) -> Standardized:
    """Standardize the table `rows()`. If its sums are `known`, it is read only in case of doubt."""
    sum_up = cross_sums if with_gram else columnwise_sums
    sums = known or sum_up(rows(), _first_shift(rows(), intercept))
    while True:
        shift = sums.shift
        mean_low, length, xty, greatest, cancelled, extreme, nearly_constant = centre(
            sums.squares, sums.with_y_and_ones, shift, intercept
        )
        if extreme:
            _require_constant(rows(), np.array(extreme), shift)
        if not cancelled:
            break
        if known is not None:  # Corrections may never reach a constant that the rows give exactly.
            return standardize(rows, intercept, with_gram)
        shift[cancelled] += mean_low[cancelled]
        sums = sum_up(rows(), shift)
    if nearly_constant and len(noise := rounding_noise(rows(), nearly_constant)):
        length[noise] = 0
        xty *= (length[:-1] > 0) & (length[-1] > 0)
        greatest = np.abs(xty).max(initial=0)
    return Standardized(Scales(shift, mean_low, length), xty, greatest, sums)


def _first_shift(table: Table, intercept: bool) -> np.ndarray:
    return table.rough_centre() if intercept else np.zeros(table.x.shape[1] + 1)


def _require_constant(table: Table, columns: np.ndarray, shift: np.ndarray) -> None:
    """Refuse a column whose sum of squares is out of range, unless it is exactly constant."""
    p = table.x.shape[1]
    in_x, magnitudes = columns[columns < p], np.zeros(0)
    if len(in_x):
        magnitudes = table.matrix(shift[:-1]).select(in_x).magnitudes()
    if columns[-1] == p:
        with np.errstate(all="ignore"):
            magnitudes = np.append(magnitudes, np.abs(table.y - shift[-1]).max())
    if magnitudes.any():
        i = np.flatnonzero(magnitudes)[0]
        raise UnusableColumnError(int(columns[i]), float(magnitudes[i]))
