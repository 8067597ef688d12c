"""Find the columns that are constant but for rounding, such as the differences of a regular grid.

Their spread does not tell them from timestamps, but their last bits do. A difference of large
numbers is a multiple of those numbers' last place, so each value x_i has a doubt d_i of a few such
units. A column is constant if max(x_i - d_i) <= min(x_i + d_i).
"""

import numpy as np

from lars._base._tolerances import COLLINEAR, EPSILON
from lars._matrix._batches import batches
from lars._matrix._table import Table, view

# A value is in doubt by this many units of its lowest bit that is set.
DOUBTFUL_UNITS = 4

# Further arithmetic, such as a change of units, fills the low bits. This share is always in doubt.
LEAST_DOUBT = 64 * EPSILON

# A whole number that fits in 64 bits, or one with a short binary fraction, is as it was written.
EXACT_UNIT, EXACT_SIZE = 2.0**-10, 2.0**63


def rounding_noise(table: Table, nearly_constant: list[int]) -> np.ndarray:
    """Return those of some nearly constant columns of [x y] that vary by rounding alone."""
    if table.origin is not None:  # Subtracting an origin changes the last bits.
        return np.empty(0, np.intp)
    low, high = constant_range(table, np.isin(np.arange(table.x.shape[1] + 1), nearly_constant))
    return np.flatnonzero(low <= high)


def is_nearly_constant(table: Table, mean_high: np.ndarray, length: np.ndarray) -> np.ndarray:
    """Tell which columns of [x y] are so near to constant that their values need a look."""
    return length < COLLINEAR * table.weight**0.5 * np.abs(mean_high)


def constant_range(table: Table, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and greatest constant that each column of [x y] could be.

    The least is above the greatest if there is none, or if the column is not among the chosen.
    """
    low, high = np.where(chosen, -np.inf, np.inf), np.where(chosen, np.inf, -np.inf)
    if len(in_x := np.flatnonzero(chosen[:-1])):
        x = view(table.x, table.rows, None, np.zeros(len(chosen) - 1)).select(in_x)
        for rows in batches(*x.shape):
            least, greatest = shared_range(x.block(rows.start, rows.stop))
            low[in_x], high[in_x] = np.maximum(low[in_x], least), np.minimum(high[in_x], greatest)
    if chosen[-1]:
        low[-1], high[-1] = shared_range(table.y)
    return low, high


def shared_range(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and greatest number within the doubt of all the values, by column."""
    size = np.abs(values)
    fraction, exponent = np.frexp(size)
    digits = np.ldexp(fraction, 53).astype(np.int64)
    unit = np.ldexp(digits & -digits, exponent - 53)
    doubt = (DOUBTFUL_UNITS * unit).clip(LEAST_DOUBT * size, COLLINEAR * size)
    doubt[(unit >= EXACT_UNIT) & (size < EXACT_SIZE)] = 0
    return (values - doubt).max(axis=0), (values + doubt).min(axis=0)
