"""Reading a path between its knots. Cross-validation does this for every fold."""

cimport cython
from libc.math cimport INFINITY, fabs

from lars._linalg._scratch cimport Scratch, release, take

import numpy as np

from lars._base import _tolerances


cdef extern from "_along_loops.h" nogil:
    Py_ssize_t weigh_rows(Py_ssize_t, int, const double*, const double*, double*)

cdef double SAME = _tolerances.SAME


@cython.final
cdef class Room:
    """Work space that lasts as long as this object."""

    cdef Scratch scratch

    cdef double* numbers(self, Py_ssize_t count) except NULL:
        return <double*>take(&self.scratch, count, sizeof(double))

    def __dealloc__(self):
        release(&self.scratch)


def norm_marks(rows, columns, const double[::1] weights, double unit):
    """The knots and the steps at which a coefficient crosses zero, and the L1 norm at each.

    The rows are on `columns`, whose finite weights count `unit` times.
    """
    cdef const double[:, ::1] coef = np.ascontiguousarray(rows)
    cdef const Py_ssize_t[::1] used = np.ascontiguousarray(columns, np.intp)
    cdef Py_ssize_t j, n_knots = coef.shape[0]
    cdef int p = coef.shape[1]
    knots, at_knots = np.arange(<double>n_knots), np.zeros(n_knots)
    if not p:
        return knots, at_knots
    cdef double[::1] norms = at_knots
    cdef Room room = Room()
    cdef double* counted = room.numbers(p)
    for j in range(p):
        counted[j] = weights[used[j]] * unit if weights[used[j]] < INFINITY else 0
    if not weigh_rows(n_knots, p, counted, &coef[0, 0], &norms[0]):
        return knots, at_knots
    bends = np.union1d(knots, crossings(coef))
    return bends, norms_at(coef, counted, bends)


cdef list crossings(const double[:, ::1] coef):
    cdef Py_ssize_t j, k
    return [k + coef[k, j] / (coef[k, j] - coef[k + 1, j])
            for k in range(coef.shape[0] - 1) for j in range(coef.shape[1])
            if coef[k, j] * coef[k + 1, j] < 0]


cdef norms_at(const double[:, ::1] coef, const double* weights, const double[::1] steps):
    cdef Py_ssize_t i, j, k, after
    out = np.empty(steps.shape[0])
    cdef double[::1] norms = out, row = np.empty(coef.shape[1])
    for i in range(steps.shape[0]):
        k = <Py_ssize_t>steps[i]
        after = k + (k < steps[i])
        for j in range(coef.shape[1]):
            row[j] = coef[k, j] + (steps[i] - k) * (coef[after, j] - coef[k, j])
        weigh_rows(1, coef.shape[1], weights, &row[0], &norms[i])
    return out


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
    cdef Room room = Room()
    cdef double* ordered = room.numbers(n)
    cdef double* highest = room.numbers(n)  # of the pieces' ends so far
    cdef double* at = room.numbers(n)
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


cdef inline double share_of(double gone, double length) noexcept:
    """Rounding must not carry a knot into the next step, where the hybrid has another model."""
    if fabs(gone - length) <= SAME * length:
        return 1
    if gone <= max(SAME * length, 0):
        return 0
    return min(gone / length, 1) if length > 0 else 1
