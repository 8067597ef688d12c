"""A dense matrix seen centred, scaled and weighted, one cache-sized tile at a time.

Entry (i, j) of the view is

    ((x[rows[i], columns[j]] - mean_high[j]) - mean_low[j]) * scale[j] * sqrt_weights[i].

The mean comes in two parts so that a column far from zero keeps its digits. x is never copied
whole or changed, and may have any strides.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from lars._linalg._blas cimport gemm, gemv, syrk

import numpy as np

from lars._base import _tolerances

cdef double CANCELLED = _tolerances.CENTRING_CANCELLED

cdef enum:
    TILE = 65536        # entries that stay in the second-level cache
    FEW = 4             # columns that are multiplied one at a time
    GRAM_ROWS = 512     # rows per dsyrk, enough to hide the pass over the Gram matrix
    SAMPLE_ROWS = 32    # rows behind the first guess at the means


@cython.final
cdef class DenseMatrix:
    """DenseMatrix(x, rows, sqrt_weights, columns, mean_high, mean_low, scale).

    Any but x may be None. `mean_low` and `scale` come together, only with `mean_high`.
    """

    cdef const double[:, :] x
    cdef const Py_ssize_t[::1] rows, columns
    cdef const double[::1] sqrt_weights, mean_high, mean_low, scale
    cdef tuple parts
    cdef int n, p
    cdef bint by_rows  # x, and so each tile, is row-major
    cdef bint plain    # BLAS can read x as it is

    def __init__(self, x, rows=None, sqrt_weights=None, columns=None, mean_high=None, mean_low=None,
                 scale=None):
        self.parts = (x, rows, sqrt_weights, columns, mean_high, mean_low, scale)
        self.x, self.rows, self.sqrt_weights, self.columns = x, rows, sqrt_weights, columns
        self.mean_high, self.mean_low, self.scale = mean_high, mean_low, scale
        self.n = self.x.shape[0] if rows is None else self.rows.shape[0]
        self.p = self.x.shape[1] if columns is None else self.columns.shape[0]
        self.by_rows = abs(self.x.strides[1]) < abs(self.x.strides[0])
        self.plain = x.flags.forc and all([part is None for part in self.parts[1:]])

    @property
    def shape(self):
        return self.n, self.p

    def select(self, columns):
        """The view of some columns."""
        x, rows, sqrt_weights, old, *centring = self.parts
        return DenseMatrix(x, rows, sqrt_weights, columns if old is None else old[columns],
                           *[None if part is None else part[columns] for part in centring])

    def take(self, chosen):
        """The view of some rows."""
        x, rows, sqrt_weights, *others = self.parts
        return DenseMatrix(x, chosen if rows is None else rows[chosen],
                           None if sqrt_weights is None else sqrt_weights[chosen], *others)

    def reweighted(self, factors):
        """The view with each row multiplied by a factor."""
        x, rows, sqrt_weights, *others = self.parts
        return DenseMatrix(x, rows, factors if sqrt_weights is None else sqrt_weights * factors,
                           *others)

    def block(self, int start, int stop):
        """A copy of some rows."""
        out = np.empty((stop - start, self.p), order="C" if self.by_rows else "F")
        cdef double[:, :] view = out
        if out.size:
            with nogil:
                self.fill(start, stop - start, 0, self.p, &view[0, 0],
                          self.p if self.by_rows else stop - start)
        return out

    def cross_products(self, const double[::1, :] extra):
        """The lower triangle of [Z extra]' [Z extra]."""
        cdef int e, i, start, count, width = self.p + extra.shape[1]
        cdef int height = min(max(<int>GRAM_ROWS, TILE // max(width, 1)), self.n)
        cdef char trans = b"N" if self.by_rows else b"T"
        cdef int ld = width if self.by_rows else height
        cdef Py_ssize_t down = ld if self.by_rows else 1, across = 1 if self.by_rows else ld
        out = np.zeros((width, width), order="F")
        cdef double[::1, :] gram = out
        cdef double[::1] tile = np.empty(<Py_ssize_t>height * width)
        for start in range(0, self.n, height):
            count = min(height, self.n - start)
            with nogil:
                self.fill(start, count, 0, self.p, &tile[0], ld)
                for e in range(extra.shape[1]):
                    for i in range(count):
                        tile[i * down + (self.p + e) * across] = extra[start + i, e]
                syrk(trans, width, count, 1, &tile[0], ld, &gram[0, 0], width)
            PyErr_CheckSignals()
        return out

    def correlate(self, residuals):
        """Z' residuals. A large x goes to BLAS as it is, if few columns lose digits that way."""
        x, rows, sqrt_weights, columns, mean_high, mean_low, scale = self.parts
        residuals = np.asfortranarray(residuals)
        whole = 2 * self.n >= len(x) and columns is None and x.flags.forc
        if x.size < TILE or scale is None or not whole:
            return self.multiply(residuals, True, None)
        ones = np.ones(self.n) if sqrt_weights is None else sqrt_weights
        means = (mean_high + mean_low) * scale
        far = np.flatnonzero(np.square(means) * np.square(ones).sum() * CANCELLED > 1)
        if len(far) > self.p // 4:
            return self.multiply(residuals, True, None)
        weighted = residuals * ones[:, None]
        padded = weighted
        if rows is not None:
            padded = np.zeros((len(x), weighted.shape[1]), order="F")
            padded[rows] = weighted
        products = DenseMatrix(x).correlate(padded)
        if rows is not None and not np.isfinite(products).all():  # from a row that is not in use
            return self.multiply(residuals, True, None)
        products *= scale[:, None]
        for column, total in zip(products.T, weighted.sum(axis=0)):
            column -= total * means
        products[far] = self.select(far).correlate(residuals)
        return products

    def combine(self, coef):
        """Z coef."""
        return self.multiply(np.asfortranarray(coef), False, None)

    def squares_and_products(self, extra):
        """The columns' sums of squares, and Z' extra."""
        squares = np.zeros(self.p)
        return squares, self.multiply(extra, True, squares)

    def magnitudes(self):
        """Each column's largest absolute value."""
        height = max(1, TILE // max(self.p, 1))
        largest = np.zeros(self.p)
        for start in range(0, self.n, height):
            block = self.block(start, min(start + height, self.n))
            np.maximum(largest, np.abs(block).max(axis=0), out=largest)
        return largest

    cdef multiply(self, const double[::1, :] other, bint transposed, double[::1] squares):
        cdef int i, j, n_rows, n_columns, ld, m = other.shape[1]
        cdef int height = self.n, width = self.p
        cdef char trans = b"T" if transposed != self.by_rows else b"N"
        cdef const double* tile
        # BLAS reads before it writes, so untouched pages from `zeros` would each fault twice.
        out = np.full((self.p if transposed else self.n, m), 0.0, order="F")
        cdef double[::1, :] product = out
        if not (self.n and self.p and m):
            return out
        if not self.plain:
            if self.by_rows:
                width = min(self.p, 1024)
                height = min(self.n, TILE // width)
            else:
                height = min(self.n, 1024)
                width = min(self.p, TILE // height)
        ld = width if self.by_rows else height
        cdef double[::1] buffer = np.empty(1 if self.plain else height * width)
        for j in range(0, self.p, width):
            n_columns = min(width, self.p - j)
            for i in range(0, self.n, height):
                n_rows = min(height, self.n - i)
                with nogil:
                    tile = &self.x[i, j] if self.plain else &buffer[0]
                    if not self.plain:
                        self.fill(i, n_rows, j, n_columns, &buffer[0], ld)
                    if squares is not None:
                        add_squares(tile, n_rows, n_columns, ld, self.by_rows, &squares[j])
                    if transposed:
                        add_product(trans, n_columns, m, n_rows, tile, ld, &other[i, 0], self.n,
                                    &product[j, 0], self.p)
                    else:
                        add_product(trans, n_rows, m, n_columns, tile, ld, &other[j, 0], self.p,
                                    &product[i, 0], self.n)
                PyErr_CheckSignals()
        return out

    cdef void fill(self, int top, int n_rows, int left, int n_columns, double* out,
                   Py_ssize_t ld) noexcept nogil:
        cdef int k
        if self.by_rows:
            for k in range(n_rows):
                self.fill_row(top + k, left, n_columns, out + k * ld)
        else:
            for k in range(n_columns):
                self.fill_column(left + k, top, n_rows, out + k * ld)

    cdef void fill_row(self, int i, int left, int count, double* out) noexcept nogil:
        cdef int j
        cdef const double* source = read(
            &self.x[i if self.rows is None else self.rows[i], 0], self.x.strides[1],
            NULL if self.columns is None else <Py_ssize_t*>&self.columns[0], left, count, out)
        cdef double weight = 1 if self.sqrt_weights is None else self.sqrt_weights[i]
        cdef const double* mean_high
        cdef const double* mean_low
        cdef const double* scale
        if self.mean_high is None:
            for j in range(count):
                out[j] = source[j] * weight
        elif self.scale is None:
            mean_high = &self.mean_high[left]
            for j in range(count):
                out[j] = (source[j] - mean_high[j]) * weight
        else:
            mean_high, mean_low = &self.mean_high[left], &self.mean_low[left]
            scale = &self.scale[left]
            for j in range(count):
                out[j] = ((source[j] - mean_high[j]) - mean_low[j]) * scale[j] * weight

    cdef void fill_column(self, int j, int top, int count, double* out) noexcept nogil:
        cdef int i
        cdef const double* source = read(
            &self.x[0, j if self.columns is None else self.columns[j]], self.x.strides[0],
            NULL if self.rows is None else <Py_ssize_t*>&self.rows[0], top, count, out)
        cdef double mean_high = 0 if self.mean_high is None else self.mean_high[j]
        cdef double mean_low = 0 if self.scale is None else self.mean_low[j]
        cdef double scale = 1 if self.scale is None else self.scale[j]
        cdef const double* weights
        for i in range(count):
            out[i] = ((source[i] - mean_high) - mean_low) * scale
        if self.sqrt_weights is not None:
            weights = &self.sqrt_weights[top]
            for i in range(count):
                out[i] *= weights[i]


cdef void add_product(char trans, int m, int n, int k, const double* a, int lda, const double* b,
                      Py_ssize_t ldb, double* c, Py_ssize_t ldc) noexcept nogil:
    """C += op(A) B. For a few columns, dgemm would spend most of its time repacking A."""
    cdef int i
    if n > FEW:
        gemm(trans, b"N", m, n, k, a, lda, b, ldb, c, ldc)
        return
    for i in range(n):
        gemv(trans, m if trans == b"N" else k, k if trans == b"N" else m, 1, a, lda,
             b + i * ldb, 1, c + i * ldc)


cdef inline const double* read(const double* line, Py_ssize_t stride, const Py_ssize_t* picks,
                               int start, int count, double* buffer) noexcept nogil:
    """Entries of one row or column, side by side: in place if they already are, else in buffer."""
    cdef int k
    if picks == NULL and stride == sizeof(double):
        return line + start
    for k in range(count):
        buffer[k] = (<const double*>(
            <const char*>line + stride * (start + k if picks == NULL else picks[start + k])))[0]
    return buffer


cdef void add_squares(const double* tile, int n_rows, int n_columns, Py_ssize_t ld, bint by_rows,
                      double* squares) noexcept nogil:
    cdef int i, j
    cdef Py_ssize_t down = ld if by_rows else 1, across = 1 if by_rows else ld
    cdef const double* a
    cdef double total
    for i in range(0, n_rows - 3, 4):
        for j in range(n_columns):
            a = tile + i * down + j * across
            total = a[0] * a[0] + a[down] * a[down]
            squares[j] += total + (a[2 * down] * a[2 * down] + a[3 * down] * a[3 * down])
    for i in range(n_rows - n_rows % 4, n_rows):
        for j in range(n_columns):
            squares[j] += tile[i * down + j * across] ** 2


def rough_means(const double[:, :] x, const double[::1] y, const Py_ssize_t[::1] rows):
    """Means of [x[rows] y] over a few evenly spread rows. A constant column's is exact."""
    cdef Py_ssize_t i, j, k, p = x.shape[1], n = x.shape[0] if rows is None else rows.shape[0]
    cdef Py_ssize_t count = min(n, <Py_ssize_t>SAMPLE_ROWS), first = 0 if rows is None else rows[0]
    out = np.zeros(p + 1)
    cdef double[::1] means = out
    with nogil:
        for k in range(count):
            i = k * n // count if rows is None else rows[k * n // count]
            for j in range(p):
                means[j] += x[i, j] - x[first, j]
            means[p] += y[k * n // count] - y[0]
        for j in range(p + 1):
            means[j] = means[j] / count + (x[first, j] if j < p else y[0])
    return out
