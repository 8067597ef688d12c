"""Bound a column's correlations at many knots by those at a few, the checkpoints.

The dual point is u = residual / lambda. If it lies at distance d from a point on the chord between
two checkpoints, z' u is within d |z| of its value at that point, which is linear along the chord.
This is a safe screening test, like those of El Ghaoui, Viallon and Rabbani (2012), Pacific Journal
of Optimization 8, 667-698.
"""

cimport cython
from libc.math cimport fabs, sqrt

from lars._linalg._blas cimport dot

import numpy as np


@cython.final
cdef class Chords:
    """Chooses checkpoints among k knots, so that each dual point is within `allowed` of its chord.

    `residuals` is (n, k), and none of the k `lambdas` is zero. The first and last knots are
    checkpoints, even if they are the same.
    """

    cdef readonly list checkpoints
    cdef const double[::1, :] residuals
    cdef const double[:] lambdas
    cdef double[::1] shares, distances  # of each knot, along its chord and from it
    cdef double[::1] origin, chord, offset

    def __init__(self, const double[::1, :] residuals, const double[:] lambdas, double allowed):
        cdef int start, stop, farthest, last = lambdas.shape[0] - 1
        self.residuals, self.lambdas = residuals, lambdas
        self.shares, self.distances = np.zeros((2, last + 1))
        self.origin, self.chord, self.offset = np.empty((3, residuals.shape[0]))
        self.checkpoints, stops = ([0], [last]) if last >= 0 else ([], [])
        while stops:
            start, stop = self.checkpoints[len(self.checkpoints) - 1], stops[len(stops) - 1]
            with nogil:
                farthest = self.measure(start, stop, allowed)
            if farthest < 0:
                self.checkpoints.append(stops.pop())
            else:
                stops.append(farthest)

    cdef int measure(self, int start, int stop, double allowed) noexcept nogil:
        """Place the knots between two others. Return the farthest if it is too far, or else -1."""
        cdef int i, k, farthest = -1, n = self.residuals.shape[0]
        cdef double length, share
        cdef double* chord = &self.chord[0]
        cdef double* offset = &self.offset[0]
        if stop - start < 2:
            return -1
        for i in range(n):
            self.origin[i] = 0
        self.from_origin(start, &self.origin[0])
        self.from_origin(stop, chord)
        length = dot(n, chord, chord)
        for k in range(start + 1, stop):
            self.from_origin(k, offset)
            share = min(max(dot(n, chord, offset) / length, 0.0), 1.0) if length else 0
            for i in range(n):
                offset[i] -= share * chord[i]
            self.shares[k], self.distances[k] = share, sqrt(dot(n, offset, offset))
            if not self.distances[k] <= allowed:
                farthest, allowed = k, self.distances[k]
        return farthest

    cdef void from_origin(self, int k, double* out) noexcept nogil:
        cdef int i
        cdef double scale = 1 / self.lambdas[k]
        cdef const double* residual = &self.residuals[0, k]
        cdef const double* origin = &self.origin[0]
        for i in range(self.residuals.shape[0]):
            out[i] = residual[i] * scale - origin[i]

    def mark_unclear(self, int start, int stop, const double[:] before, const double[:] after,
                     bint positive, const double[:] lengths, const double[::1] limits,
                     unsigned char[::1] marks):
        """Mark the columns whose z' u may reach its limit, from one checkpoint to the next.

        `before` and `after` are the correlations at those checkpoints.
        """
        cdef Py_ssize_t j
        cdef int k
        cdef double first, last, peak, spread = 0
        cdef double first_scale = 1 / self.lambdas[start], last_scale = 1 / self.lambdas[stop]
        with nogil:
            for k in range(start + 1, stop):
                spread = max(spread, self.distances[k])
            for j in range(limits.shape[0]):
                first, last = before[j] * first_scale, after[j] * last_scale
                peak = max(size_of(first, positive), size_of(last, positive))
                if peak >= limits[j]:
                    marks[j] = True
                elif peak + spread * lengths[j] >= limits[j]:
                    for k in range(start + 1, stop):
                        peak = size_of(first + self.shares[k] * (last - first), positive)
                        marks[j] |= peak + self.distances[k] * lengths[j] >= limits[j]


cdef inline double size_of(double correlation, bint positive) noexcept nogil:
    return correlation if positive else fabs(correlation)
