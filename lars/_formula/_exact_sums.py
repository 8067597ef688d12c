"""Sums of a column that are exact, so that `x > mean(x)` does not depend on the order of rows.

They are kept in fixed point, as Python integers: the long accumulator of Kulisch and Miranker
(1986), SIAM Review 28.
"""

from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

_UNIT = 1127  # Every double is a whole multiple of 2^-_UNIT.
_LIMB = 18  # A double's 53 digits are three such limbs, whose products have 36 bits.
_BATCH = 1 << 16  # This many of those add up without rounding.


class ColumnSums(NamedTuple):
    """Sums over the values that are present. `squares` is taken about the mean."""

    n_missing: int
    n: int = 0
    total: float = 0.0
    mean: float = 0.0
    squares: float = 0.0
    least: float = np.inf
    greatest: float = -np.inf
    exact_total: int = 0  # In units of 2^-_UNIT.
    exact_squares: int = 0  # About zero, and in the square of that unit.


def sums_of(x: np.ndarray) -> tuple[Any, ...]:
    """Return the fields of `ColumnSums`, as plain data. Python integers are exact as extremes."""
    given = x[x == x]
    present = given.astype(np.float64, copy=False)
    finite, total, squares = present[np.isfinite(present)], 0, 0
    for start in range(0, len(finite), _BATCH):
        fraction, exponent = np.frexp(finite[start : start + _BATCH])
        digits, shift = np.ldexp(fraction, 53).astype(np.int64), exponent + (_UNIT - 53)
        limbs = digits % 2**_LIMB, (digits >> _LIMB) % 2**_LIMB, digits >> 2 * _LIMB
        total += sum(_add(limb, shift + _LIMB * place) for place, limb in enumerate(limbs))
        for i, j in combinations_with_replacement(range(3), 2):
            squares += _add(limbs[i] * limbs[j], 2 * shift + _LIMB * (i + j) + (i != j))
    extremes = np.array([given.min(initial=np.inf), given.max(initial=-np.inf)], given.dtype)
    return _rounded(x.size - present.size, present.size, total, squares, extremes.tolist())


def merge_sums(first: tuple[Any, ...], second: tuple[Any, ...]) -> tuple[Any, ...]:
    a, b = ColumnSums(*first), ColumnSums(*second)
    total, squares = a.exact_total + b.exact_total, a.exact_squares + b.exact_squares
    extremes = min(a.least, b.least), max(a.greatest, b.greatest)
    return _rounded(a.n_missing + b.n_missing, a.n + b.n, total, squares, extremes)


def _add(values: np.ndarray, shifts: np.ndarray) -> int:
    """Return the sum of `values << shifts`."""
    by_shift = np.bincount(shifts, values)
    return sum(int(by_shift[shift]) << shift for shift in np.flatnonzero(by_shift).tolist())


def _rounded(
    n_missing: int, n: int, total: int, squares: int, extremes: tuple[float, float]
) -> tuple[Any, ...]:
    count = max(n, 1)
    about_mean = _ratio(count * squares - total**2, count << 2 * _UNIT)
    sums = _ratio(total, 1 << _UNIT), _ratio(total, count << _UNIT), about_mean
    return (n_missing, n, *sums, *extremes, total, squares)


def _ratio(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator
    except OverflowError:
        return np.inf if numerator > 0 else -np.inf
