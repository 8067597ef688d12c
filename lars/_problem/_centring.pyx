"""From sums of squares and products about a rough centre to standardized ones.

For columns a and b that have had a guess at their means subtracted, and a total weight W, the
centred sum of products is sum(a b) - sum(a) sum(b) / W. `_sums.py` has the arrays' layout.
"""

from libc.math cimport fabs, sqrt

import numpy as np

from lars._base import _tolerances

cdef double CANCELLED = _tolerances.CENTRING_CANCELLED
cdef double COLLINEAR = _tolerances.COLLINEAR
cdef double CONSTANT = _tolerances.CONSTANT
cdef double SMALLEST = _tolerances.SMALLEST_SQUARE
cdef double LARGEST = _tolerances.LARGEST_SQUARE


def response_and_ones(const double[::1] y, double shift, const double[::1] sqrt_weights):
    """The two weighted columns y - shift and 1."""
    cdef Py_ssize_t i
    out = np.empty((y.shape[0], 2), order="F")
    cdef double[::1, :] extra = out
    for i in range(y.shape[0]):
        extra[i, 1] = 1 if sqrt_weights is None else sqrt_weights[i]
        extra[i, 0] = (y[i] - shift) * extra[i, 1]
    return out


def centre(const double[:] squares, const double[:, :] products, const double[::1] shift,
           bint intercept):
    """Standardize the columns of [x y], from their sums about `shift`.

    `products` has each column's sums with y and with 1, and a last row for the column of ones.
    Returns the means less `shift`; the centred lengths, zero for a constant column; the unit
    columns' correlations with y, and the greatest in size; and three lists, of the columns that
    need a better shift, of those whose squares are out of range or zero, and of those that could
    be constant but for rounding.
    """
    cdef Py_ssize_t j, p = shift.shape[0] - 1
    cdef double weight = products[p + 1, 1], centred, rounding, greatest = 0
    arrays = np.zeros(p + 1), np.zeros(p + 1), np.zeros(p)
    cdef double[::1] mean_low = arrays[0], length = arrays[1], xty = arrays[2]
    cancelled, extreme, nearly_constant = [], [], []
    for j in range(p + 1):
        if not SMALLEST < squares[j] < LARGEST:
            extreme.append(j)
            continue
        mean_low[j] = products[j, 1] / weight if intercept else 0
        centred = squares[j] - mean_low[j] * products[j, 1]
        rounding = CONSTANT * fabs(shift[j]) * sqrt(weight)
        if sqrt(squares[j]) <= rounding:
            continue
        if centred < CANCELLED * squares[j]:
            cancelled.append(j)
        elif sqrt(centred) > rounding:
            length[j] = sqrt(centred)
            if length[j] < COLLINEAR * fabs(shift[j]) * sqrt(weight):
                nearly_constant.append(j)
    for j in range(p):
        if length[j] and length[p]:
            xty[j] = (products[j, 0] - mean_low[j] * products[p, 1]) / length[j] / length[p]
            greatest = max(greatest, fabs(xty[j]))
    return *arrays, greatest, cancelled, extreme, nearly_constant


def sums_left(const double[::1, :] whole, const double[::1, :] part):
    """The difference of two lower triangles of sums, or None if a sum of squares cancels."""
    cdef Py_ssize_t i, j, width = whole.shape[0]
    for j in range(width):
        if not whole[j, j] - part[j, j] >= CANCELLED * whole[j, j]:
            return None
    out = np.zeros((width, width), order="F")
    cdef double[::1, :] left = out
    for j in range(width):
        for i in range(j, width):
            left[i, j] = whole[i, j] - part[i, j]
    return out


def unit_gram(const double[::1, :] sums, const double[::1] mean_low, const double[::1] length):
    """The unit columns' Gram matrix, with zeros above the diagonal, from the sums of [x y 1]."""
    cdef Py_ssize_t i, j, p = length.shape[0] - 1
    out = np.zeros((p, p), order="F")
    cdef double[::1, :] gram = out
    cdef double[::1] scale = np.empty(p)
    with nogil:
        for j in range(p):
            scale[j] = 1 / length[j] if length[j] else 0
        for j in range(p):
            for i in range(j, p):
                gram[i, j] = (sums[i, j] - mean_low[i] * sums[p + 1, j]) * scale[i] * scale[j]
    return out
