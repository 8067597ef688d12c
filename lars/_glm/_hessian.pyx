"""A triangular factor R of the objective's Hessian on the active columns X,

    R'R = X' H X + diag(ridge),

where H is the loss's Hessian in eta at some recent point. Forming it costs n k^2 for k columns, so
it is kept while it serves, and columns join and leave by updates (Golub and Van Loan 2013, Matrix
Computations, 6.5). R's columns are in the store's order of arrival.

A column's pivot is its distance from the span of those before it. Where Cholesky's subtraction
cancels, that distance is found from the rows instead, so R stays useful up to collinearity.
"""

cimport cython
from libc.math cimport hypot, sqrt
from libc.string cimport memcpy, memset
from scipy.linalg cimport cython_blas as blas
from scipy.linalg cimport cython_lapack as lapack

from lars._glm._loss cimport Loss, RowFit
from lars._glm._store cimport ACTIVE, ColumnStore, allocate, deallocate
from lars._linalg._blas cimport blas_int, dot, trsv
from lars._linalg._scratch cimport release, take

from lars._base import _tolerances
from lars._base._limits import require_square, widest_square


cdef extern from "_row_loops.h" nogil:
    void subtract_each(int, const double*, const double*, double*)
    double greatest_ratio(int, const double*, const double*)
    double weighted_length(int, const double*, const double*)

cdef double COLLINEAR = _tolerances.COLLINEAR
cdef double EPSILON = _tolerances.EPSILON
cdef double FITTED_SURELY = _tolerances.FITTED_SURELY
cdef double GRAM_INFLATION = _tolerances.GRAM_INFLATION
cdef double HESSIAN_RCOND = _tolerances.HESSIAN_RCOND
cdef double SMALLEST_SQUARE = _tolerances.SMALLEST_SQUARE
cdef double CHOLESKY_COST = 1 / 16.0  # times k^3, as the store counts work


@cython.final
cdef class Hessian:
    """Hessian(loss, store, ridge, damping). It must be formed before any other use.

    `ridge` has shape (p,). No row's variance counts as less than `damping` times the greatest.
    Vectors are indexed by column, as in the store, and only their active entries are used.
    """

    def __init__(self, Loss loss, ColumnStore store, const double[::1] ridge, double damping):
        self.loss, self.store, self.ridge, self.damping = loss, store, ridge, damping
        self.eta = <double*>take(&self.scratch, store.n, sizeof(double))
        self.curvature = <double*>take(&self.scratch, loss.n_curvature, sizeof(double))
        self.moves = <double*>take(&self.scratch, store.n, sizeof(double))
        self.taken = <double*>take(&self.scratch, store.n, sizeof(double))
        self.diagonal = <double*>take(&self.scratch, store.p, sizeof(double))
        self.of_newcomer = <double*>take(&self.scratch, store.p, sizeof(double))
        self.by_column = <double*>take(&self.scratch, store.p, sizeof(double))
        self.by_place = <double*>take(&self.scratch, 2 * <Py_ssize_t>store.p, sizeof(double))

    def __dealloc__(self):
        release(&self.scratch)
        deallocate(self.r)

    cdef int make_room(self, int size) except -1 nogil:
        cdef Py_ssize_t k
        cdef int room = min(max(3 * size // 2, 64), self.store.p)
        cdef double* larger
        if size <= self.room:
            return 0
        if size > 64:
            with gil:
                require_square(size)
                room = min(room, widest_square())
        larger = allocate(<Py_ssize_t>room * room)
        for k in range(self.room):
            memcpy(larger + k * room, self.r + k * self.room, (k + 1) * sizeof(double))
        deallocate(self.r)
        self.r, self.room = larger, room
        return 0

    # Forming it anew.

    cdef int form(self, const RowFit* fit) except -1 nogil:
        """Factor the Hessian at `fit`, for whichever columns the store now has active."""
        cdef int i, j, n = self.store.n
        cdef blas_int failed = 0, k = self.store.n_active, ld
        cdef double least, pivot, before = self.store.work
        self.newcomer = -1
        memcpy(self.eta, fit.eta, n * sizeof(double))
        memcpy(self.curvature, fit.curvature, self.loss.n_curvature * sizeof(double))
        if self.damping:
            least = self.damping * greatest_ratio(n, self.curvature, &self.loss.weights[0])
            for i in range(n):
                self.curvature[i] = max(self.curvature[i], least * self.loss.weights[i])
        if k:
            self.fill_gram()
            ld = self.room
            lapack.dpotrf(b"U", &k, self.r, &ld, &failed)
            self.store.work += CHOLESKY_COST * k * k * k
        for i in range(k):
            pivot = self.r[i + <Py_ssize_t>i * self.room]
            if not pivot * pivot * GRAM_INFLATION >= self.diagonal[self.store.active[i]]:
                failed = True
        if failed:  # Go column by column, with care.
            self.fill_gram()
            for i in range(k):
                j = self.store.active[i]
                self.border(j, i, self.diagonal[j])
                self.store.heed_interrupts()
        self.cost = self.store.work - before
        return self.store.heed_interrupts()

    cdef int fill_gram(self) except -1 nogil:
        cdef Py_ssize_t i, j
        self.make_room(self.store.n_active)
        self.loss.gram(self.curvature, self.store, self.r, self.room)
        for i in range(self.store.n_active):
            j = self.store.active[i]
            self.diagonal[j] = max(self.r[i + i * self.room], 0.0) + self.ridge[j]
            self.r[i + i * self.room] = self.diagonal[j]
        return 0

    cdef bint border(self, int j, int k, double square) noexcept nogil:
        """Finish column k of R, for the store's column j. Tell whether that is independent.

        On entry it holds j's products under H with the first k active columns, and `square` is
        j's own. With c the regression of j on those, the column is R c above the pivot.
        """
        cdef int i, _
        cdef blas_int size = k, one = 1, ld = self.room
        cdef bint is_independent = True
        cdef double* above = self.r + <Py_ssize_t>k * self.room
        cdef double* coef = self.by_place
        cdef double* left = self.by_place + k
        cdef double rest, length, magnitude = square
        self.is_faint = False
        trsv(b"T", k, self.r, self.room, above)
        rest = square - dot(k, above, above)
        memcpy(coef, above, k * sizeof(double))
        trsv(b"N", k, self.r, self.room, coef)
        self.store.work += <double>k * k
        for i in range(k):
            magnitude += self.diagonal[self.store.active[i]] * coef[i] * coef[i]
        if not (rest * GRAM_INFLATION > square and rest > HESSIAN_RCOND * magnitude):
            for _ in range(2):  # Refine the regression, and measure what it leaves.
                self.residual_of(j, k, coef)
                self.products(self.by_column)
                for i in range(k):
                    left[i] = self.by_column[self.store.active[i]]
                    left[i] -= self.ridge[self.store.active[i]] * coef[i]
                self.solve_leading(k, left)
                for i in range(k):
                    coef[i] += left[i]
            length = self.residual_of(j, k, coef)
            is_independent = length > COLLINEAR or self.ridge[j] > 0
            self.loss.multiply(self.curvature, self.moves, self.taken)
            rest = dot(self.store.n, self.moves, self.taken) + self.ridge[j]
            for i in range(k):
                rest += self.ridge[self.store.active[i]] * coef[i] * coef[i]
            self.is_faint = is_independent and rest < FITTED_SURELY * length**2 * greatest_ratio(
                self.store.n, self.curvature, &self.loss.weights[0])
            memcpy(above, coef, k * sizeof(double))
            blas.dtrmv(b"U", b"N", b"N", &size, self.r, &ld, above, &one)
        # Where rows have lost their variance, a direction can be flat but for rounding.
        above[k] = max(sqrt(max(rest, 0.0)), EPSILON * sqrt(max(square, SMALLEST_SQUARE)))
        return is_independent

    cdef double residual_of(self, int j, int k, const double* coef) noexcept nogil:
        """Put column j, less a combination of the first k, into `moves`. Return its length."""
        cdef int i
        memset(self.moves, 0, self.store.n * sizeof(double))
        self.store.add_column(j, 1, self.moves)
        if k:
            for i in range(self.store.n_active):
                self.by_column[self.store.active[i]] = -coef[i] if i < k else 0
            self.store.combine(self.by_column, self.moves)
        self.loss.centre(self.moves)
        return weighted_length(self.store.n, self.moves, &self.loss.weights[0])

    # Using it.

    cdef void solve(self, const double* vector, double* out) noexcept nogil:
        """out = (R'R)^-1 vector"""
        cdef int i, k = self.store.n_active
        for i in range(k):
            self.by_place[i] = vector[self.store.active[i]]
        self.solve_leading(k, self.by_place)
        for i in range(k):
            out[self.store.active[i]] = self.by_place[i]

    cdef void solve_leading(self, int k, double* vector) noexcept nogil:
        if k:
            trsv(b"T", k, self.r, self.room, vector)
            trsv(b"N", k, self.r, self.room, vector)
        self.store.work += <double>k * k

    cdef void products(self, double* out) noexcept nogil:
        """out = X' H moves, which leaves H moves in `taken`."""
        self.loss.multiply(self.curvature, self.moves, self.taken)
        self.store.correlate(ACTIVE, self.taken, out)

    cdef double drift(self, const RowFit* fit) noexcept nogil:
        """Return roughly the greatest share by which any part of H is out of date at `fit`."""
        subtract_each(self.store.n, self.eta, fit.eta, self.moves)
        return self.loss.reach(fit, self.moves)

    cdef double effective_df(self) except -1 nogil:
        """Return the trace of the hat matrix: the number of columns less tr(ridge (R'R)^-1)."""
        cdef blas_int k = self.store.n_active, failed
        cdef Py_ssize_t i, column
        cdef double df = k
        cdef double* inverse
        if not k:
            return 0
        inverse = allocate(<Py_ssize_t>k * k)
        for column in range(k):
            memcpy(inverse + column * k, self.r + column * self.room, (column + 1) * sizeof(double))
        lapack.dtrtri(b"U", b"N", &k, inverse, &k, &failed)
        for column in range(k):
            for i in range(column + 1):
                df -= self.ridge[self.store.active[i]] * inverse[i + column * k] ** 2
        deallocate(inverse)
        self.store.work += CHOLESKY_COST * k * k * k
        return max(df, 0.0)

    # Columns join and leave.

    cdef const double* products_with(self, int j) noexcept nogil:
        """Return X' H x_j for an inactive column. Its event needs that, and then so does R."""
        if j != self.newcomer:
            self.newcomer = j
            self.is_newcomer_flat = self.residual_of(j, 0, NULL) <= COLLINEAR and not self.ridge[j]
            self.products(self.of_newcomer)
            self.diagonal[j] = max(dot(self.store.n, self.moves, self.taken), 0.0) + self.ridge[j]
        return self.of_newcomer

    cdef int spans(self, int j) except -1 nogil:
        """Tell whether column j is collinear with the active ones. R is left ready for it."""
        cdef int i, k = self.store.n_active
        cdef const double* products = self.products_with(j)
        self.make_room(k + 1)
        for i in range(k):
            self.r[i + <Py_ssize_t>k * self.room] = products[self.store.active[i]]
        self.store.heed_interrupts()
        return not self.border(j, k, self.diagonal[j]) or self.is_newcomer_flat

    cdef int add(self, int j) except -1 nogil:
        """Make column j the last active one, unless it is collinear. Tell whether it joined."""
        if self.spans(j):
            return False
        self.store.append(j)
        self.newcomer = -1
        return True

    cdef void remove(self, int j) noexcept nogil:
        """Make column j inactive. Later columns move left, and rotations restore the triangle."""
        cdef int i, k, place = self.store.place_of[j]
        cdef double length, upper
        cdef double* column
        cdef double* cosines = self.by_place
        cdef double* sines = self.by_place + self.store.p
        self.store.remove(j)
        self.newcomer = -1
        for k in range(place, self.store.n_active):
            column = self.r + <Py_ssize_t>k * self.room
            memcpy(column, column + self.room, (k + 2) * sizeof(double))
            upper = column[place]
            for i in range(place, k):
                column[i] = cosines[i] * upper + sines[i] * column[i + 1]
                upper = cosines[i] * column[i + 1] - sines[i] * upper
            length = hypot(upper, column[k + 1])
            cosines[k], sines[k], column[k] = upper / length, column[k + 1] / length, length
            self.store.work += 4 * (k - place)
