"""The symmetric sweep of a Gram matrix, with its rank-one updates delayed and applied in blocks.

Swept on the active set A, with N the other columns, the matrix holds

    -G_AA^-1          G_AA^-1 G_AN
                      G_NN - G_NA G_AA^-1 G_AN

so its diagonal is minus the variance inflation factor of an active column and the squared
distance of an inactive one from the active span. One pivot adds or drops a column. It reads only
its own column, so the update of the rest can wait for dsyrk.

For the sweep, see Goodnight (1979), The American Statistician 33, 149-158.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from lars._linalg._blas cimport gemm, gemv, symm, symv, syrk
from lars._linalg._tableau cimport COLLINEAR, DOUBTFUL, INDEPENDENT, RankTest, Tableau

import numpy as np

from lars._base import _tolerances


cdef extern from "_sweep_loops.h" nogil:
    ctypedef struct Pivoted:
        double direction_norm, inflation
    Pivoted eliminate(int, const double*, double, double, const double*, double*, double*, double*)
    void shorten_direction(int, double, double, const double*, double*, double*)

cdef double NOISE = _tolerances.NOISE
cdef double SWEEP_NOISE = _tolerances.SWEEP_NOISE
cdef double GRAM_INFLATION = _tolerances.GRAM_INFLATION
cdef double REFINED_INFLATION = _tolerances.REFINED_INFLATION
cdef double GRAM_ZERO = _tolerances.GRAM_ZERO
cdef double FEW_PIVOTS = _tolerances.FEW_PIVOTS

cdef enum:
    WATCH = 256     # drops between two looks at the accumulated error
    COLLAPSE = 256  # an L1 norm that shrinks this much keeps the rounding errors of its peak


cdef inline int block(int size) noexcept nogil:
    """How many updates are delayed. More of them suit BLAS, but make each pivot read more."""
    return min(64, 16 + size // 16)


cpdef void put_columns(double[::1, :] lower, const Py_ssize_t[::1] places,
                       const double[:, ::1] columns) noexcept nogil:
    """Put columns in some places of a symmetric matrix, of which only the lower triangle counts."""
    cdef Py_ssize_t j, k
    for j in range(columns.shape[0]):
        for k in range(places.shape[0]):
            lower[max(j, places[k]), min(j, places[k])] = columns[j, k]


cdef class SweepTableau(Tableau):
    """The fast tableau, from the lower triangle of G = Z'Z and from Z'r, (size,).

    It changes neither. `gram` may be larger than (size, size), which leaves room for
    `carry_over` to grow.
    """

    cdef const double[::1, :] gram
    cdef const double[::1] correlations
    cdef double[::1, :] swept    # lower triangle, short of the delayed updates
    cdef double* delayed[2]      # a `block` of columns each, for the adds and for the drops
    cdef double* diagonal        # always current
    cdef double* column
    cdef double* moved           # total change of each coefficient since the start
    cdef int ld, unwatched
    cdef int n_delayed[2]
    cdef double inflation, peak  # the worst inflation and the largest L1 norm met so far

    def __init__(self, const double[::1, :] gram, const double[::1] correlations):
        cdef int j, size = correlations.shape[0], capacity = gram.shape[0]
        self.allocate(capacity)
        self.gram, self.correlations = gram, correlations
        self.ld = capacity | 8  # A row whose stride is a power of two would evict itself.
        self.swept = np.empty((self.ld, capacity), order="F")
        self.delayed[0] = self.columns(block(capacity))
        self.delayed[1] = self.columns(block(capacity))
        self.diagonal, self.column, self.moved = self.columns(1), self.columns(1), self.columns(1)
        self.size, self.inflation = size, 1
        with nogil:
            for j in range(size):
                memcpy(&self.swept[j, j], &gram[j, j], (size - j) * sizeof(double))
                self.diagonal[j] = gram[j, j]
                self.direction[j] = correlations[j]

    # Living on from one working set to the next, on a forward path.

    def go_to(self, const signed char[::1] signs):
        """Pivot until the columns with a sign are the active ones. False if that is not safe."""
        cdef int j
        cdef bint safe = True
        with nogil:
            for j in range(self.size):
                if self.active[j] and not signs[j]:
                    self.leave(j)
            for j in range(self.size):
                if signs[j] and not self.active[j]:
                    safe = safe and self.rank_test(j) == INDEPENDENT and self.enter(j, 0)
        return safe

    def carry_over(self, const Py_ssize_t[::1] places, const double[:, ::1] products,
                   const double[::1] correlations):
        """Put new columns in inactive or further places, and start from fresh correlations.

        `products` has the Gram matrix's columns for those places. They and the columns made from
        them are in row-major order, so BLAS sees their transposes.
        """
        cdef int i, j, k, size = products.shape[0], count = places.shape[0]
        cdef double[::1, :] swept = self.swept
        cdef double[:, ::1] rest = np.empty((size, count + 1))
        cdef double[:, ::1] given = np.empty((size, count + 1))
        cdef double[:, ::1] taken = np.zeros((size, count + 1))
        cdef double[::1, :] corner = np.zeros((count + 1, count + 1), order="F")
        rest[:, :count] = products
        rest[:, count] = correlations
        with nogil:
            self.apply_delayed(False)
            self.apply_delayed(True)
            for j in range(size):
                for i in range(max(j, self.size), size):
                    swept[i, j] = 0
                swept[j, j] = self.diagonal[j]
            self.add_swept(rest, given, taken)
            if self.inflation > REFINED_INFLATION:  # One round of iterative refinement.
                for i in range(size):
                    for k in range(count + 1):
                        taken[i, k] *= self.active[i]
                symm(size, count + 1, -1, &self.gram[0, 0], self.gram.shape[0], &taken[0, 0],
                     &rest[0, 0])
                self.add_swept(rest, given, taken)
            # The rows of S for the new places were stale, and are the new columns themselves.
            gemm(b"N", b"T", count, count + 1, size, &taken[0, 0], count + 1, &given[0, 0],
                 count + 1, &corner[0, 0], count + 1)
            for k in range(count + 1):
                for i in range(count):
                    taken[places[i], k] = rest[places[i], k] + corner[i, k]
            put_columns(swept, places, taken)
            for k in range(count):
                self.diagonal[places[k]] = taken[places[k], k]
            self.size, self.direction_norm, self.peak = size, 0, 0
            for j in range(size):
                self.direction[j], self.moved[j] = taken[j, count], 0
                self.direction_norm += self.active[j] * fabs(self.direction[j])
        self.correlations = correlations

    cdef void add_swept(self, double[:, ::1] columns, double[:, ::1] given,
                        double[:, ::1] total) noexcept nogil:
        """A column g sweeps to g_N - S g_A, each part padded by zeros. `given` is set to -g_A."""
        cdef int i, k
        for i in range(columns.shape[0]):
            for k in range(columns.shape[1]):
                given[i, k] = -columns[i, k] * self.active[i]
                total[i, k] += columns[i, k] + given[i, k]
        symm(columns.shape[0], columns.shape[1], 1, &self.swept[0, 0], self.ld, &given[0, 0],
             &total[0, 0])

    def is_accurate(self, double l1_norm):
        """Whether the error is within its bound, for coefficients of this L1 norm."""
        cdef bint accurate
        with nogil:
            accurate = self.fits_equations(l1_norm + self.direction_norm)
        return accurate

    # The step loop's questions.

    cdef RankTest rank_test(self, int j) noexcept nogil:
        if self.diagonal[j] * GRAM_INFLATION > 1:
            return INDEPENDENT
        if fabs(self.diagonal[j]) <= GRAM_ZERO * sqrt(max(self.rank / FEW_PIVOTS, 1.0)):
            return COLLINEAR
        return DOUBTFUL

    cdef bint enter(self, int j, double rhs) noexcept nogil:
        self.rhs[j] = rhs
        self.direction[j] -= rhs
        self.pivot(j)
        self.rank += 1
        return self.inflation <= GRAM_INFLATION

    cdef void leave(self, int j) noexcept nogil:
        self.pivot(j)
        self.direction[j] += self.rhs[j]
        self.rank -= 1
        self.unwatched += 1

    cdef void pivot(self, int j) noexcept nogil:
        """A -= a a' / d for a = A[:, j] and d = A[j, j]; then A[:, j] = a / |d|."""
        cdef int n = self.size, drop = self.active[j] != 0
        cdef double d = self.diagonal[j], t = self.direction[j], inverse = 1 / d
        cdef Pivoted others
        self.read_column(j)
        self.active[j], self.diagonal[j] = False, INFINITY  # which keeps it out of `others`
        others = eliminate(n, self.column, d, t, self.active, self.diagonal, self.direction,
                           self.delayed[drop] + self.n_delayed[drop] * n)
        self.direction[j], self.diagonal[j], self.active[j] = t * fabs(inverse), -inverse, not drop
        self.direction_norm = others.direction_norm + self.active[j] * fabs(self.direction[j])
        self.inflation = max(self.inflation, others.inflation, inverse)
        self.n_delayed[drop] += 1
        if drop:
            self.write_column(j, -inverse)
        else:  # With d - 1 in place j, the update turns a into a / d. As d <= 1, that is safe.
            self.delayed[0][j + (self.n_delayed[0] - 1) * n] = (d - 1) / sqrt(d)
        if self.n_delayed[drop] == block(n):
            self.apply_delayed(drop)

    cdef void apply_delayed(self, bint drop) noexcept nogil:
        syrk(b"N", self.size, self.n_delayed[drop], 1 if drop else -1, self.delayed[drop],
             self.size, &self.swept[0, 0], self.ld)
        self.n_delayed[drop] = 0

    cdef void read_column(self, int j) noexcept nogil:
        """Put column j, with the delayed updates applied, in `column`."""
        cdef int i, drop
        for i in range(j):
            self.column[i] = self.swept[j, i]
        memcpy(self.column + j, &self.swept[j, j], (self.size - j) * sizeof(double))
        for drop in range(2):
            gemv(b"N", self.size, self.n_delayed[drop], 1 if drop else -1, self.delayed[drop],
                 self.size, self.delayed[drop] + j, self.size, self.column)

    cdef void write_column(self, int j, double factor) noexcept nogil:
        """Store a multiple of `column` as column j, and exempt it from the delayed updates."""
        cdef int i, drop
        cdef double* below = &self.swept[0, j]
        for i in range(j):
            self.swept[j, i] = self.column[i] * factor
        for i in range(j, self.size):
            below[i] = self.column[i] * factor
        for drop in range(2):
            for i in range(self.n_delayed[drop]):
                self.delayed[drop][j + i * self.size] = 0

    cdef void advance(self, double gamma, double rest) noexcept nogil:
        shorten_direction(self.size, gamma, rest, self.active, self.direction, self.moved)
        self.direction_norm *= rest

    cdef double inflation_of(self, int j) noexcept nogil:
        return -self.diagonal[j]

    cdef double noise(self, int j, double l1_norm, bint at_end) noexcept nogil:
        if self.active[j]:
            return l1_norm * (NOISE * sqrt(-self.diagonal[j]) + SWEEP_NOISE * sqrt(self.inflation))
        return self.error_bound(l1_norm)

    cdef double error_bound(self, double l1_norm) noexcept nogil:
        # Twice an active column's noise, so that a column that has just left cannot come back.
        return 2 * l1_norm * (NOISE + SWEEP_NOISE * sqrt(self.inflation))

    cdef bint drifted(self, double l1_norm) noexcept nogil:
        self.peak = max(self.peak, l1_norm)
        if l1_norm * COLLAPSE < self.peak:
            return True
        return self.unwatched >= WATCH and not self.fits_equations(l1_norm)

    cdef bint fits_equations(self, double l1_norm) noexcept nogil:
        """Compare `direction` with the equations that define it."""
        cdef int j
        cdef double* misfit = self.delayed[0] + self.n_delayed[0] * self.size  # a free column
        self.unwatched = 0
        for j in range(self.size):
            self.column[j] = self.moved[j] + self.active[j] * self.direction[j]
            misfit[j] = self.correlations[j]
            misfit[j] -= self.rhs[j] if self.active[j] else self.direction[j]
        symv(self.size, -1, &self.gram[0, 0], self.gram.shape[0], self.column, misfit)
        for j in range(self.size):
            if fabs(misfit[j]) > self.error_bound(l1_norm):
                return False
        return True
