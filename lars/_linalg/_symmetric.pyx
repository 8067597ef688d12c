"""Rearrange a symmetric matrix, of which only the lower triangle counts."""

import numpy as np


cpdef void put_columns(double[::1, :] lower, const Py_ssize_t[::1] places,
                       const double[:, ::1] columns) noexcept nogil:
    """Put columns in some places."""
    cdef Py_ssize_t j, k
    for j in range(columns.shape[0]):
        for k in range(places.shape[0]):
            entry(lower, j, places[k])[0] = columns[j, k]


cpdef exchange_places(double[::1, :] lower, const Py_ssize_t[::1] partners):
    """Exchange each row and column j with number `partners[j]`, whose own partner is j."""
    cdef Py_ssize_t i, j, k, size = partners.shape[0]
    cdef Py_ssize_t[::1] firsts = np.flatnonzero(partners > np.arange(size))
    cdef double* here
    cdef double* there
    with nogil:
        for j in range(size):  # outermost, so that the matrix passes through the cache once
            for k in range(firsts.shape[0]):
                i = firsts[k]
                # Where both i and j move, the same two entries would be met twice.
                if partners[j] == j or min(j, partners[j]) >= i:
                    here, there = entry(lower, i, j), entry(lower, partners[i], partners[j])
                    here[0], there[0] = there[0], here[0]


cdef inline double* entry(double[::1, :] lower, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return &lower[max(i, j), min(i, j)]
