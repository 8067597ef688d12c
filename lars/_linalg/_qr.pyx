"""A tableau on an orthogonal factor, for designs whose Gram matrix has lost too many digits.

It holds M = Q' [Z r], with the k active columns first:

    R   M_top   r_top      k rows, R upper triangular
    0   M_low   r_low

With h = R^-T rhs, the move is R^-1 (r_top - h) and the inactive correlations after it are
M_low' r_low + M_top' h. Both are solved afresh at each knot, so error does not build up.

Columns enter by a Householder reflection and leave by Givens rotations (Gill, Golub, Murray and
Saunders 1974, Mathematics of Computation 28, 505-535).
"""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from lars._linalg._blas cimport dot, lartg, larf, swap, trsv
from lars._linalg._tableau cimport COLLINEAR, INDEPENDENT, RankTest, Tableau

import numpy as np

from lars._base import _tolerances

cdef double NOISE = _tolerances.NOISE
cdef double COLLINEAR_DISTANCE = _tolerances.COLLINEAR


cdef class QRTableau(Tableau):
    """QRTableau(factor, order): takes over `factor`, whose i-th column is column `order[i]`.

    `factor` is any matrix with the cross-products of [Z r]. Columns that are already triangular
    cost nothing to enter.
    """

    def __init__(self, double[::1, :] factor, order):
        self.allocate(factor.shape[1] - 1)
        self.exact, self.inflation, self.rotations = True, self.columns(1), self.columns(2)
        self.factor, self.rows = factor, factor.shape[0]
        self.order, self.place = np.array(order, np.intp), np.argsort(order)
        self.h, self.work = np.empty(self.size + 1), np.empty(self.size + 1)

    cdef double distance(self, Py_ssize_t i) noexcept nogil:
        cdef double* low = self.column(i) + self.rank
        return sqrt(dot(self.rows - self.rank, low, low))

    cdef void exchange(self, Py_ssize_t i, Py_ssize_t k) noexcept nogil:
        if i != k:
            swap(self.rows, self.column(i), self.column(k))
            self.order[i], self.order[k] = self.order[k], self.order[i]
            self.place[self.order[i]], self.place[self.order[k]] = i, k

    cdef RankTest rank_test(self, int j) noexcept nogil:
        return INDEPENDENT if self.distance(self.place[j]) > COLLINEAR_DISTANCE else COLLINEAR

    cdef bint enter(self, int j, double rhs) noexcept nogil:
        cdef int k = self.rank
        self.exchange(self.place[j], k)
        larf(self.rows - k, self.size + 1 - k, self.column(k) + k, self.rows, &self.work[0])
        self.rhs[j], self.active[j], self.inflation[j] = rhs, True, 0
        self.add_inflation(k, 1)
        self.rank += 1
        self.solved = False
        return True

    cdef void leave(self, int j) noexcept nogil:
        """Move column j behind the active ones, and rotate them back into a triangle."""
        cdef int i, first = self.place[j], last = self.rank - 1
        cdef double* spare = &self.work[0]
        memcpy(spare, self.column(first), (first + 1) * sizeof(double))
        for i in range(first, last):
            memcpy(self.column(i), self.column(i + 1), (i + 2) * sizeof(double))
            self.order[i] = self.order[i + 1]
            self.place[self.order[i]] = i
            rotate(self.rotations, first, i, self.column(i))
            lartg(self.column(i) + i, self.rotations + 2 * i)
        memset(self.column(last), 0, (last + 1) * sizeof(double))
        memcpy(self.column(last), spare, (first + 1) * sizeof(double))
        self.order[last], self.place[j] = j, last
        for i in range(last, self.size + 1):
            rotate(self.rotations, first, last, self.column(i))
        self.active[j] = False
        self.add_inflation(last, -1)
        self.rank -= 1
        self.solved = False

    cdef void add_inflation(self, int k, double sign) noexcept nogil:
        """The last active column, k, adds the squares of column k of R^-1."""
        cdef int i
        if not self.tracks_inflation:
            return
        for i in range(k + 1):
            self.work[i] = i == k
        trsv(b"N", k + 1, self.column(0), self.rows, &self.work[0])
        for i in range(k + 1):
            self.inflation[self.order[i]] += sign * self.work[i] * self.work[i]

    cdef double inflation_of(self, int j) noexcept nogil:
        cdef int k
        if not self.tracks_inflation:
            self.tracks_inflation = True
            for k in range(self.rank):
                self.add_inflation(k, 1)
        return self.inflation[j]

    cdef void solve(self) noexcept nogil:
        cdef int i, k = self.rank
        cdef double* r = self.column(self.size)
        cdef double* h = &self.h[0]
        cdef bint has_rhs
        if self.solved:
            return
        for i in range(k):
            h[i] = self.rhs[self.order[i]]
        has_rhs = dot(k, h, h) > 0  # A forward path has no rhs.
        if has_rhs:
            trsv(b"T", k, self.column(0), self.rows, h)
        for i in range(k):
            self.work[i] = r[i] - h[i]
        self.substitute(&self.work[0])
        self.direction_norm = 0
        for i in range(k):
            self.direction[self.order[i]] = self.work[i]
            self.direction_norm += fabs(self.work[i])
        for i in range(k, self.size):
            self.direction[self.order[i]] = dot(self.rows - k, self.column(i) + k, r + k)
            if has_rhs:
                self.direction[self.order[i]] += dot(k, self.column(i), h)
        self.residual = self.distance(self.size) + sqrt(dot(k, h, h))
        self.solved = True

    cdef void substitute(self, double* move) noexcept nogil:
        """Turn r_top - h into the move."""
        trsv(b"N", self.rank, self.column(0), self.rows, move)

    cdef void advance(self, double gamma, double rest) noexcept nogil:
        cdef int i
        for i in range(self.rank):
            self.factor[i, self.size] = rest * self.factor[i, self.size] + gamma * self.h[i]
            self.direction[self.order[i]] *= rest
        self.direction_norm *= rest

    cdef double rss(self) noexcept nogil:
        return dot(self.rows, self.column(self.size), self.column(self.size))

    cdef double noise(self, int j, double l1_norm, bint at_end) noexcept nogil:
        # An error in the column meets the residual; one in the residual meets only the part of
        # the column that lies outside the active span.
        if self.active[j]:
            return NOISE * l1_norm / 2
        return NOISE * ((self.residual if at_end else 1) + l1_norm * self.distance(self.place[j]))


cdef void rotate(const double* rotations, int start, int stop, double* column) noexcept nogil:
    """Rotate entries i and i + 1 of a column, for each i from `start` up to `stop`."""
    cdef int i
    cdef double cosine, sine, lower, upper = column[start]
    for i in range(start, stop):
        cosine, sine, lower = rotations[2 * i], rotations[2 * i + 1], column[i + 1]
        column[i] = cosine * upper + sine * lower
        upper = cosine * lower - sine * upper
    column[stop] = upper
