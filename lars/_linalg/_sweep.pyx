"""The symmetric sweep of a Gram matrix, with its rank-one updates held back and applied in blocks.

Swept on the active set A, with N the other columns, the matrix holds

    -G_AA^-1          G_AA^-1 G_AN
                      G_NN - G_NA G_AA^-1 G_AN

so its diagonal is minus the variance inflation factor of an active column and the squared
distance of an inactive one from the active span. One pivot adds or drops a column. It reads only
its own column, so the update of the rest can wait for dsyrk.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from lars._linalg._blas cimport gemm, gemv, symm, symv, syrk
from lars._linalg._tableau cimport COLLINEAR, DOUBTFUL, INDEPENDENT, Standing, Tableau

import numpy as np

from lars._base import _tolerances


cdef extern from "_sweep_loops.h" nogil:
    ctypedef struct Pivoted:
        double reach, inflation
    Pivoted eliminate(int, const double*, double, double, const double*, double*, double*, double*)
    void move_target(int, double, double, const double*, double*, double*)

cdef double NOISE = _tolerances.NOISE
cdef double SWEEP_NOISE = _tolerances.SWEEP_NOISE
cdef double GRAM_INFLATION = _tolerances.GRAM_INFLATION
cdef double REFINED_INFLATION = _tolerances.REFINED_INFLATION
cdef double GRAM_ZERO = _tolerances.GRAM_ZERO
cdef double FEW_PIVOTS = _tolerances.FEW_PIVOTS

cdef enum:
    WATCH = 256     # drops between two looks at the accumulated error
    COLLAPSE = 256  # a size that shrinks this much keeps the rounding errors of its peak


cdef inline int block(int size) noexcept nogil:
    """How many updates are held. More of them suit BLAS, but make each pivot read more."""
    return min(64, 16 + size // 16)


cpdef void put_columns(double[::1, :] lower, const Py_ssize_t[::1] places,
                       const double[:, ::1] columns) noexcept nogil:
    """Put columns in some places of a symmetric matrix, of which only the lower triangle counts."""
    cdef Py_ssize_t j, k
    for j in range(columns.shape[0]):
        for k in range(places.shape[0]):
            lower[max(j, places[k]), min(j, places[k])] = columns[j, k]


cdef class SweepTableau(Tableau):
    """SweepTableau(gram, correlations): reads the lower triangle, and changes neither.

    `gram` may be larger than `correlations` is long. That leaves room for `carry_over` to grow.
    """

    cdef const double[::1, :] gram
    cdef const double[::1] correlations
    cdef double[::1, :] swept    # lower triangle, short of the held updates
    cdef double* held[2]         # a `block` of columns each, for the adds and for the drops
    cdef double* diagonal        # always current
    cdef double* column
    cdef double* moved           # total change of each coefficient since the start
    cdef int ld, unwatched
    cdef int n_held[2]
    cdef double inflation, peak  # the worst inflation and the largest size met so far

    def __init__(self, const double[::1, :] gram, const double[::1] correlations):
        cdef int j, size = correlations.shape[0], capacity = gram.shape[0]
        self.allocate(capacity)
        self.gram, self.correlations = gram, correlations
        self.ld = capacity | 8  # A row whose stride is a power of two would evict itself.
        self.swept = np.empty((self.ld, capacity), order="F")
        self.held[0], self.held[1] = self.columns(block(capacity)), self.columns(block(capacity))
        self.diagonal, self.column, self.moved = self.columns(1), self.columns(1), self.columns(1)
        self.size, self.inflation = size, 1
        with nogil:
            for j in range(size):
                memcpy(&self.swept[j, j], &gram[j, j], (size - j) * sizeof(double))
                self.diagonal[j] = gram[j, j]
                self.target[j] = correlations[j]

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
                    safe = safe and self.standing(j) == INDEPENDENT and self.enter(j, 0)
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
            self.apply_held(False)
            self.apply_held(True)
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
            self.size, self.reach, self.peak = size, 0, 0
            for j in range(size):
                self.target[j], self.moved[j] = taken[j, count], 0
                self.reach += self.active[j] * fabs(self.target[j])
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

    def is_accurate(self, double size):
        """Whether the tableau has kept its error within bounds, for coefficients of this size."""
        cdef bint accurate
        with nogil:
            accurate = self.fits_equations(size + self.reach)
        return accurate

    # The step loop's questions.

    cdef Standing standing(self, int j) noexcept nogil:
        if self.diagonal[j] * GRAM_INFLATION > 1:
            return INDEPENDENT
        if fabs(self.diagonal[j]) <= GRAM_ZERO * sqrt(max(self.rank / FEW_PIVOTS, 1.0)):
            return COLLINEAR
        return DOUBTFUL

    cdef bint enter(self, int j, double pull) noexcept nogil:
        self.pull[j] = pull
        self.target[j] -= pull
        self.pivot(j)
        self.rank += 1
        return self.inflation <= GRAM_INFLATION

    cdef void leave(self, int j) noexcept nogil:
        self.pivot(j)
        self.target[j] += self.pull[j]
        self.rank -= 1
        self.unwatched += 1

    cdef void pivot(self, int j) noexcept nogil:
        """A -= a a' / d for a = A[:, j] and d = A[j, j]; then A[:, j] = a / |d|."""
        cdef int n = self.size, drop = self.active[j] != 0
        cdef double d = self.diagonal[j], t = self.target[j], inverse = 1 / d
        cdef Pivoted others
        self.read_column(j)
        self.active[j], self.diagonal[j] = False, INFINITY  # which keeps it out of `others`
        others = eliminate(n, self.column, d, t, self.active, self.diagonal, self.target,
                           self.held[drop] + self.n_held[drop] * n)
        self.target[j], self.diagonal[j], self.active[j] = t * fabs(inverse), -inverse, not drop
        self.reach = others.reach + self.active[j] * fabs(self.target[j])
        self.inflation = max(self.inflation, others.inflation, inverse)
        self.n_held[drop] += 1
        if drop:
            self.write_column(j, -inverse)
        else:  # With d - 1 in place j, the update turns a into a / d. As d <= 1, that is safe.
            self.held[0][j + (self.n_held[0] - 1) * n] = (d - 1) / sqrt(d)
        if self.n_held[drop] == block(n):
            self.apply_held(drop)

    cdef void apply_held(self, bint drop) noexcept nogil:
        syrk(b"N", self.size, self.n_held[drop], 1 if drop else -1, self.held[drop], self.size,
             &self.swept[0, 0], self.ld)
        self.n_held[drop] = 0

    cdef void read_column(self, int j) noexcept nogil:
        """Put column j, with the held updates applied, in `column`."""
        cdef int i, drop
        for i in range(j):
            self.column[i] = self.swept[j, i]
        memcpy(self.column + j, &self.swept[j, j], (self.size - j) * sizeof(double))
        for drop in range(2):
            gemv(b"N", self.size, self.n_held[drop], 1 if drop else -1, self.held[drop], self.size,
                 self.held[drop] + j, self.size, self.column)

    cdef void write_column(self, int j, double factor) noexcept nogil:
        """Store a multiple of `column` as column j, and exempt it from the held updates."""
        cdef int i, drop
        cdef double* below = &self.swept[0, j]
        for i in range(j):
            self.swept[j, i] = self.column[i] * factor
        for i in range(j, self.size):
            below[i] = self.column[i] * factor
        for drop in range(2):
            for i in range(self.n_held[drop]):
                self.held[drop][j + i * self.size] = 0

    cdef void advance(self, double gone, double left) noexcept nogil:
        move_target(self.size, gone, left, self.active, self.target, self.moved)
        self.reach *= left

    cdef double inflation_of(self, int j) noexcept nogil:
        return -self.diagonal[j]

    cdef double noise(self, int j, double size, bint at_target) noexcept nogil:
        if self.active[j]:
            return size * (NOISE * sqrt(-self.diagonal[j]) + SWEEP_NOISE * sqrt(self.inflation))
        return self.blur(size)

    cdef double blur(self, double size) noexcept nogil:
        # Twice an active column's noise, so that a column that has just left cannot come back.
        return 2 * size * (NOISE + SWEEP_NOISE * sqrt(self.inflation))

    cdef bint drifted(self, double size) noexcept nogil:
        self.peak = max(self.peak, size)
        if size * COLLAPSE < self.peak:
            return True
        return self.unwatched >= WATCH and not self.fits_equations(size)

    cdef bint fits_equations(self, double size) noexcept nogil:
        """Compare `target` with the equations that define it."""
        cdef int j
        cdef double* misfit = self.held[0] + self.n_held[0] * self.size  # a free slot
        self.unwatched = 0
        for j in range(self.size):
            self.column[j] = self.moved[j] + self.active[j] * self.target[j]
            misfit[j] = self.correlations[j] - (self.pull[j] if self.active[j] else self.target[j])
        symv(self.size, -1, &self.gram[0, 0], self.gram.shape[0], self.column, misfit)
        for j in range(self.size):
            if fabs(misfit[j]) > self.blur(size):
                return False
        return True
