"""A QR tableau for the end of a large Lasso path, where few columns are out and many take turns.

Each step and each drop would read all of R. But the next columns to leave are nearly always among
those with the least coefficients. So R is partitioned, with those in its trailing block:

    R_1  M_12  r_1      the leading columns' rows, which no step changes but to scale r_1
    0    R_2   r_2

With the regressions [B b] = R_1^-1 [M_12 r_1], the move is w = R_2^-1 r_2 for the trailing columns
and b - B w for the leading ones. If a leading column leaves after all, the steps read all of R
until it is partitioned anew. So a wrong guess costs only time.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs, fmin
from libc.string cimport memcpy, memset

from lars._linalg._blas cimport dot, tpqrt, gemv, geqrf, trsm, trsv
from lars._linalg._qr cimport QRTableau

import numpy as np

from lars._base import _tolerances

cdef double GROWTH = _tolerances.PARTITION_GROWTH

cdef enum:
    PANEL = 32  # columns that are reflected together
    SHARE = 3   # There are at least this many leading columns for each of the others.
    TRIAL = 8   # Partitioning that fails to pay may add one part in this many to the time.


cdef class PartitionedQRTableau(QRTableau):
    """PartitionedQRTableau(factor, order, coef, n_trailing, cost): for a forward path from `coef`.

    `n_trailing` active columns trail. Partitioning takes as long as `cost` steps on all of R.
    """

    cdef double[::1] coef
    cdef double[::1] sizes, squares, mixture, panel
    cdef double[::1, :] regressions  # [B b], and room for the trailing columns while they are moved
    cdef Py_ssize_t[::1] members     # the column that each of B's belongs to
    cdef Py_ssize_t[::1] source      # for each place, the place that it was filled from
    cdef Py_ssize_t[::1] trailing    # the trailing columns, by falling size of coefficient
    cdef int n_trailing, n_leading, cost
    cdef double remaining  # the share of r_1 that is left since b was found
    cdef double savings    # in steps on all of R
    cdef readonly int n_partitions

    def __init__(self, double[::1, :] factor, order, coef, int n_trailing, int cost):
        super().__init__(factor, order)
        width = self.size // (SHARE + 1) + 1
        self.coef, self.n_trailing, self.cost = np.array(coef), n_trailing, cost
        self.savings = -<double>cost / TRIAL
        self.regressions = np.empty((self.rows, width), order="F")
        self.sizes, self.squares, self.mixture = np.empty((3, self.size + 1))
        self.members, self.source, self.trailing = np.empty((3, self.size), np.intp)
        self.panel = np.empty((PANEL + 1) * (PANEL + self.size + 1))

    cdef void leave(self, int j) noexcept nogil:
        cdef int n_leading = self.rank - self.n_trailing
        if self.place[j] < self.n_leading or not self.n_leading:
            self.n_leading = 0
            if self.savings >= 0 and (SHARE + 1) * n_leading >= SHARE * self.size:
                self.partition(j)
        QRTableau.leave(self, j)

    cdef void advance(self, double gamma, double rest) noexcept nogil:
        cdef int j
        for j in range(self.size):
            self.coef[j] += gamma * self.active[j] * self.direction[j]
        QRTableau.advance(self, gamma, rest)
        self.remaining *= rest
        self.savings += 1 if self.n_leading else 1.0 / TRIAL

    cdef void substitute(self, double* move) noexcept nogil:
        if not (self.n_leading and self.regress(move)):
            memcpy(move, self.column(self.size), self.rank * sizeof(double))
            QRTableau.substitute(self, move)

    cdef bint regress(self, double* move) noexcept nogil:
        """Find the move from the regressions. False if its terms cancel too far."""
        cdef int i, s = self.n_leading, width = self.size + 1 - s
        cdef double terms = 0
        cdef Py_ssize_t place
        trsv(b"N", self.rank - s, self.column(s) + s, self.rows, move + s)
        for i in range(width - 1):
            place = self.place[self.members[i]]
            self.mixture[i] = -move[place] if place < self.rank else 0
        self.mixture[width - 1] = self.remaining
        memset(move, 0, s * sizeof(double))
        gemv(b"N", s, width, 1, &self.regressions[0, 0], self.rows, &self.mixture[0], 1, move)
        for i in range(width):
            terms += self.squares[i] * self.mixture[i] * self.mixture[i]
        return terms <= GROWTH * GROWTH * dot(self.rank, move, move)

    cdef void partition(self, int leaving) noexcept nogil:
        cdef int i, s = self.rank - self.n_trailing, width = self.size + 1 - s
        self.choose_trailing(leaving)
        self.rearrange(s)
        self.restore_triangle(s)
        for i in range(width):
            memcpy(&self.regressions[0, i], self.column(s + i), s * sizeof(double))
        trsm(s, width, self.column(0), self.rows, &self.regressions[0, 0], self.rows)
        for i in range(width):
            self.squares[i] = dot(s, &self.regressions[0, i], &self.regressions[0, i])
        self.members[:width - 1] = self.order[s:]
        self.n_leading, self.remaining = s, 1
        self.savings -= self.cost
        self.n_partitions += 1

    cdef void choose_trailing(self, int leaving) noexcept nogil:
        """Fill `trailing`, and `source` with the leading columns' places and then the others'."""
        cdef int i, k, least, n_kept = 0, n_moved = 0
        cdef double* sizes = &self.sizes[0]
        for i in range(self.rank):
            sizes[i] = fmin(fabs(self.coef[self.order[i]]), DBL_MAX)  # Infinity marks the chosen.
        sizes[self.place[leaving]] = -1
        for k in range(self.n_trailing):
            least = 0
            for i in range(self.rank):
                if sizes[i] < sizes[least]:
                    least = i
            self.trailing[self.n_trailing - 1 - k], sizes[least] = self.order[least], INFINITY
        for i in range(self.rank):
            if sizes[i] < INFINITY:
                self.source[n_kept] = i
                n_kept += 1
            else:
                self.source[self.rank - self.n_trailing + n_moved] = i
                n_moved += 1

    cdef void rearrange(self, int s) noexcept nogil:
        """Put the trailing columns behind the `s` leading ones, and their rows below theirs."""
        cdef int i, k = self.rank
        cdef double* spare = &self.work[0]
        for i in range(self.n_trailing):
            memcpy(&self.regressions[0, i], self.column(self.place[self.trailing[i]]),
                   k * sizeof(double))
        for i in range(s):
            if self.source[i] > i:
                self.gather(self.column(self.source[i]), self.column(i), 0, i + 1)
                self.gather(self.column(self.source[i]), self.column(i), s, s + self.source[i] - i)
                self.order[i] = self.order[self.source[i]]
        for i in range(self.n_trailing):
            self.gather(&self.regressions[0, i], self.column(s + i), 0, k)
            self.order[s + i] = self.trailing[i]
        for i in range(k, self.size + 1):
            memcpy(spare, self.column(i), k * sizeof(double))
            self.gather(spare, self.column(i), 0, k)
        for i in range(k):
            self.place[self.order[i]] = i

    cdef inline void gather(self, const double* old, double* new, Py_ssize_t start,
                            Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(start, stop):
            new[i] = old[self.source[i]]

    cdef void restore_triangle(self, int s) noexcept nogil:
        """A leading column has entries in the rows of the trailing ones that stood before it."""
        cdef int start = 0, stop
        while start < s:
            stop = min(start + PANEL, s)
            tpqrt(self.source[stop - 1] - (stop - 1), stop - start, self.size + 1 - stop,
                  self.column(start) + start, self.column(start) + s, self.rows, &self.panel[0])
            start = stop
        geqrf(self.n_trailing, self.size + 1 - s, self.column(s) + s, self.rows, PANEL,
              &self.panel[0])
