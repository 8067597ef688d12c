"""Invert a function that is linear between knots: find the first step s with f(s) = value.

f is lambda or the L1 norm, and need not be monotone. Cross-validation does this for every fold.
"""

from libc.math cimport fabs

import numpy as np

from lars._base import _tolerances

cdef double SAME = _tolerances.SAME


def first_reached(const double[:] steps, const double[:] values, const double[:] wanted,
                  int rising, const double[:] starts=None):
    """The step at which a broken line first gets to each wanted value, or its nearer end.

    Piece i runs from starts[i] at steps[i] to values[i + 1] at steps[i + 1]. None stands for
    the steps 0, 1, 2 and so on, or for starting at values[i]. `rising` is 1 if the line mostly
    rises, and -1 if it mostly falls. A value that is one of `values` names the last step that
    has it.
    """
    cdef Py_ssize_t i, m, below = 0, n = values.shape[0]
    cdef double value, start, share
    cdef bint is_sorted = True
    cdef double[:, ::1] room = np.empty((3, n))
    cdef double* ordered = &room[0, 0]
    cdef double* highest = &room[1, 0]  # of the pieces' ends so far
    cdef double* at = &room[2, 0]
    cdef const Py_ssize_t[::1] order = None
    for i in range(n):
        at[i], ordered[i] = i if steps is None else steps[i], rising * values[i]
        highest[i] = max(ordered[i], highest[i - 1]) if i > 1 else ordered[i]
        is_sorted &= i == 0 or ordered[i - 1] <= ordered[i]
    if not is_sorted:
        order = np.argsort(rising * np.asarray(values), kind="stable")
        for i in range(n):
            ordered[i] = rising * values[order[i]]
    out = np.empty(wanted.shape[0])
    cdef double[::1] found = out
    for m in range(wanted.shape[0]):
        value = rising * wanted[m]
        below = last_up_to(ordered, n, value, below)
        if ordered[below] == value or n == 1:
            found[m] = at[below if is_sorted else order[below]]
            continue
        i = min(last_up_to(highest, n, value, below), n - 2)
        start = rising * (values[i] if starts is None else starts[i])
        share = share_of(value - start, rising * values[i + 1] - start)
        found[m] = (1 - share) * at[i] + share * at[i + 1]
    return out


cdef inline Py_ssize_t last_up_to(const double* ordered, Py_ssize_t n, double value,
                                  Py_ssize_t near) noexcept:
    """The last place whose entry is at most `value`, or else zero, by a walk from `near`."""
    while near + 1 < n and ordered[near + 1] <= value:
        near += 1
    while near > 0 and ordered[near] > value:
        near -= 1
    return near


cdef inline double share_of(double distance, double length) noexcept:
    """Rounding must not carry a knot into the next step, where the hybrid has another model."""
    if fabs(distance - length) <= SAME * length:
        return 1
    if distance <= max(SAME * length, 0):
        return 0
    return min(distance / length, 1) if length > 0 else 1
