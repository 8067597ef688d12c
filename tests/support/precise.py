"""Residuals to about 20 more bits than a double holds, from operations that do not round."""

import numpy as np


def _difference(a, b):
    """Return a - b, and what rounding took from it."""
    rounded = a - b
    b_seen = a - rounded
    return rounded, (a - (rounded + b_seen)) + (b_seen - b)


def _exponents(a, axis):
    return np.frexp(np.abs(a).max(axis=axis, keepdims=True, initial=0))[1]


def _leading(a, exponents, bits):
    """Round numbers below 2**exponents to whole multiples of 2**(exponents - bits)."""
    return np.ldexp(np.rint(np.ldexp(a, bits - exponents)), exponents - bits)


def combinations(data, origin, coefficients):
    """Return (data - origin) @ coefficients, though the terms of each sum may nearly cancel.

    The leading bits of both factors are so few that any BLAS multiplies and adds them exactly.
    The rest is so small that its rounding does not matter.
    """
    data, lost = _difference(data, origin)
    units = _exponents(data, axis=0)
    data, lost = np.ldexp(data, -units), np.ldexp(lost, -units)
    coefficients = np.ldexp(coefficients, units.T) * data.any(axis=0)[:, None]
    bits = (53 - len(coefficients).bit_length()) // 2
    left = _leading(data, 0, bits)
    right = _leading(coefficients, _exponents(coefficients, axis=0), bits)
    return left @ right + (left @ (coefficients - right) + (data - left + lost) @ coefficients)
