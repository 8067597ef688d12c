"""The QR factor of a small matrix, on which LAPACK's threads and blocks cost more than they gain.

Four columns at a time stay in the nearest cache, while the reflections I - tau v v' go by.
"""

from libc.string cimport memcpy
from scipy.linalg.cython_lapack cimport dlarfg

import numpy as np


cdef extern from "_householder_loops.h" nogil:
    ctypedef struct Four:
        double a, b, c, d
    Four reflect_four(Py_ssize_t, Four, const double*, const double*, double, double*, Py_ssize_t)

cdef enum:
    LANES = 4  # numbers in a vector register, which loads quickest from a multiple of its size


def small_triangle(const double[:, :] a):
    """The triangular factor R of a matrix."""
    cdef int i, j, k, first, height, one = 1, m = a.shape[0], n = a.shape[1], rank = min(m, n)
    cdef Py_ssize_t ld = (m + LANES - 1) // LANES * LANES
    out = np.zeros((rank, n), order="F")
    cdef double[::1, :] root = out
    cdef double[::1] taus = np.empty(n), room = np.zeros(ld * (rank + 4) + LANES)
    cdef double* four = &room[-(<size_t>&room[0] // sizeof(double)) % LANES]
    cdef double* vectors = four + 4 * ld  # each v, with zeros above the diagonal
    cdef double* v
    with nogil:
        for first in range(0, n, 4):
            for j in range(first, min(first + 4, n)):
                for i in range(m):
                    four[i + (j - first) * ld] = a[i, j]
            reflect(four, vectors, &taus[0], ld, 0, min(first, rank))
            for k in range(first, min(first + 4, rank)):
                v, height = vectors + k * ld + k, m - k
                memcpy(v, four + (k - first) * ld + k, height * sizeof(double))
                dlarfg(&height, v, v + 1, &one, &taus[k])
                v[0] = 1
                reflect(four, vectors, &taus[0], ld, k, k + 1)
            for j in range(first, min(first + 4, n)):
                memcpy(&root[0, j], four + (j - first) * ld, min(j + 1, rank) * sizeof(double))
    return out


cdef void reflect(double* four, const double* vectors, const double* taus, Py_ssize_t ld,
                  int start, int stop) noexcept nogil:
    """Apply some reflections. The pass that ends one begins the next."""
    cdef int k, ending, beginning, top
    cdef Four times = Four(0, 0, 0, 0)
    if start == stop:
        return
    for k in range(start, stop + 1):
        ending, beginning = max(k - 1, start), min(k, stop - 1)
        top = ending - ending % LANES
        times = reflect_four(ld - top, times, vectors + ending * ld + top,
                             vectors + beginning * ld + top, taus[beginning], four + top, ld)
