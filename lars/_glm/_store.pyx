"""The columns X of a curved path, arranged for the products that each step takes with them.

X is centred and scaled, but not weighted. A column is dense, or else sparse:

    x_j = cells coding_j - mean_j,

where `cells` is a sparse x itself, or has an indicator for each level of the factors, and `coding`
holds the scales and the contrasts. So a sparse column costs its nonzeros, in the Hessian too.

The dense columns are one column-major copy, whose slots are exchanged as the path goes on: the
active ones first, then the watched ones, then the rest. Each part is then one call to BLAS.

A vector of coefficients or of correlations has shape (p,), by the columns' own numbers, and only
the entries of the part in question are read or written. A vector by row has shape (n,).
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from libc.math cimport NAN, isnan, sqrt
from libc.string cimport memset

from lars._linalg._blas cimport dot, gemm, gemv, swap, syrk
from lars._linalg._scratch cimport release, take

import numpy as np

from lars._base._threads import heed_stop


cdef extern from "_row_loops.h" nogil:
    double total(int, const double*)
    void add_multiple(int, double, const double*, double*)
    void add_constant(int, double, double*)
    void multiply_each(int, const double*, const double*, double*)

cdef enum:
    TILE = 32768    # entries that stay in the second-level cache
    TILE_ROWS = 256  # at least, to hide dsyrk's pass over its result

# `work` counts in entries of a dense matrix times a vector. These are other operations' costs.
cdef double SPARSE_ENTRY = 4, BLOCKED_ENTRY = 0.3


@cython.final
cdef class ColumnStore:
    """ColumnStore(dense, is_dense, sparse, between_checks), with no column active or watched.

    `dense` holds the columns that `is_dense` marks, and becomes the store's to rearrange.
    `sparse` is a `SparseColumns`, or None. Ctrl-C is heeded after each `between_checks` of work.
    """

    def __init__(self, double[::1, :] dense, const unsigned char[::1] is_dense, sparse,
                 double between_checks):
        cdef int j
        self.dense, self.n, self.p = dense, dense.shape[0], is_dense.shape[0]
        self.next_check = self.between_checks = between_checks
        self.active = <int*>take(&self.scratch, self.p, sizeof(int))
        self.place_of = <int*>take(&self.scratch, self.p, sizeof(int))
        self.watched = <int*>take(&self.scratch, self.p, sizeof(int))
        self.slot_of = <int*>take(&self.scratch, self.p, sizeof(int))
        self.column_in = <int*>take(&self.scratch, dense.shape[1], sizeof(int))
        self.by_slot = <double*>take(&self.scratch, dense.shape[1], sizeof(double))
        self.is_watched = <signed char*>take(&self.scratch, self.p, 1)
        for j in range(self.p):
            self.place_of[j] = self.slot_of[j] = -1
            if is_dense[j]:
                self.slot_of[j], self.column_in[self.n_dense] = self.n_dense, j
                self.n_dense += 1
        if sparse is not None:
            self.arrays, self.means, self.n_cells = [], sparse.means, sparse.by_cell.shape[1]
            self.by_cell = self.compressed(sparse.by_cell)
            self.by_row = self.compressed(sparse.by_row)
            self.coding = self.compressed(sparse.coding)
            self.of_cells = <double*>take(&self.scratch, self.n_cells, sizeof(double))

    def __dealloc__(self):
        release(&self.scratch)

    cdef Compressed compressed(self, matrix) except *:
        cdef const Py_ssize_t[::1] starts = np.ascontiguousarray(matrix.indptr, np.intp)
        cdef const int[::1] places = np.ascontiguousarray(matrix.indices, np.intc)
        cdef const double[::1] values = np.ascontiguousarray(matrix.data, float)
        self.arrays += [starts, places, values]
        if not places.shape[0]:
            return Compressed(&starts[0], NULL, NULL)
        return Compressed(&starts[0], &places[0], &values[0])

    cdef int heed_interrupts(self) except -1 nogil:
        """Raise an exception after Ctrl-C, looking only if enough work has been done since."""
        if self.work >= self.next_check:
            self.next_check = self.work + self.between_checks
            with gil:
                PyErr_CheckSignals()
                heed_stop()
        return 0

    # Which columns are where.

    cdef void append(self, int j) noexcept nogil:
        """Make column j the last active one."""
        self.active[self.n_active], self.place_of[j] = j, self.n_active
        self.n_active += 1
        if self.slot_of[j] >= self.n_dense_near:
            self.exchange(self.slot_of[j], self.n_dense_near)
            self.n_dense_near += 1
        if self.slot_of[j] >= 0:
            self.exchange(self.slot_of[j], self.n_dense_active)
            self.n_dense_active += 1

    cdef void remove(self, int j) noexcept nogil:
        """Make column j inactive. The others keep their order."""
        cdef int place
        self.n_active -= 1
        for place in range(self.place_of[j], self.n_active):
            self.active[place] = self.active[place + 1]
            self.place_of[self.active[place]] = place
        self.place_of[j] = -1
        if self.slot_of[j] >= 0:
            self.n_dense_active -= 1
            self.exchange(self.slot_of[j], self.n_dense_active)

    cdef void watch(self, int count) noexcept nogil:
        """Watch the `count` columns that the caller has written into `watched`, and no others."""
        cdef int i, near = self.n_dense_active, far = self.n_dense
        self.n_watched = count
        memset(self.is_watched, 0, self.p)
        for i in range(count):
            self.is_watched[self.watched[i]] = True
        while near < far:
            if self.is_watched[self.column_in[near]]:
                near += 1
            else:
                far -= 1
                if self.is_watched[self.column_in[far]]:
                    self.exchange(near, far)
                    near += 1
        self.n_dense_near = near

    cdef void exchange(self, int slot, int other) noexcept nogil:
        cdef int j = self.column_in[slot], k = self.column_in[other]
        if slot != other:
            swap(self.n, &self.dense[0, slot], &self.dense[0, other])
            self.column_in[slot], self.column_in[other] = k, j
            self.slot_of[j], self.slot_of[k] = other, slot

    # Products with vectors.

    cdef void combine(self, const double* coef, double* out) noexcept nogil:
        """out += X coef, over the active columns."""
        cdef int i, j
        cdef Py_ssize_t entry
        cdef double shift = 0
        for i in range(self.n_dense_active):
            self.by_slot[i] = coef[self.column_in[i]]
        if self.n_dense_active:
            gemv(b"N", self.n, self.n_dense_active, 1, &self.dense[0, 0], self.n, self.by_slot, 1,
                 out)
        self.work += <double>self.n * (1 + self.n_dense_active)
        if self.n_active == self.n_dense_active:
            return
        memset(self.of_cells, 0, self.n_cells * sizeof(double))
        for i in range(self.n_active):
            j = self.active[i]
            if self.slot_of[j] < 0:
                shift += self.means[j] * coef[j]
                for entry in range(self.coding.starts[j], self.coding.starts[j + 1]):
                    self.of_cells[self.coding.places[entry]] += self.coding.values[entry] * coef[j]
        for i in range(self.n_cells):
            if self.of_cells[i]:
                self.add_cell(i, self.of_cells[i], out)
        add_constant(self.n, -shift, out)

    cdef void correlate(self, Part part, const double* vector, double* out) noexcept nogil:
        """out = X' vector, for the columns of one part."""
        cdef int i, first = 0 if part == ACTIVE else self.n_dense_active
        cdef int stop = self.n_dense_near if part == WATCHED else self.n_dense
        cdef int count = self.n_dense_active if part == ACTIVE else stop - first
        if count:
            memset(self.by_slot, 0, count * sizeof(double))
            gemv(b"T", self.n, count, 1, &self.dense[0, first], self.n, vector, 1, self.by_slot)
        for i in range(count):
            out[self.column_in[first + i]] = self.by_slot[i]
        self.work += <double>self.n * count
        if self.n_dense < self.p:
            self.correlate_sparse(part, vector, out)

    cdef void correlate_sparse(self, Part part, const double* vector, double* out) noexcept nogil:
        """Each cell's sum is found once, when a column first asks for it."""
        cdef int i, j, cell
        cdef Py_ssize_t entry
        cdef int count = self.n_watched if part == WATCHED else self.p
        cdef double product, whole = total(self.n, vector)
        for cell in range(self.n_cells):
            self.of_cells[cell] = NAN
        for i in range(self.n_active if part == ACTIVE else count):
            j = self.active[i] if part == ACTIVE else self.watched[i] if part == WATCHED else i
            if self.slot_of[j] >= 0 or (part != ACTIVE and self.place_of[j] >= 0):
                continue
            product = -self.means[j] * whole
            for entry in range(self.coding.starts[j], self.coding.starts[j + 1]):
                cell = self.coding.places[entry]
                if isnan(self.of_cells[cell]):
                    self.of_cells[cell] = self.cell_product(cell, vector)
                product += self.coding.values[entry] * self.of_cells[cell]
            out[j] = product
        self.work += self.n + self.n_cells

    cdef void add_column(self, int j, double factor, double* out) noexcept nogil:
        """out += factor x_j"""
        cdef Py_ssize_t entry
        self.work += self.n
        if self.slot_of[j] >= 0:
            add_multiple(self.n, factor, &self.dense[0, self.slot_of[j]], out)
            return
        for entry in range(self.coding.starts[j], self.coding.starts[j + 1]):
            self.add_cell(self.coding.places[entry], factor * self.coding.values[entry], out)
        add_constant(self.n, -factor * self.means[j], out)

    cdef double product(self, int j, const double* vector) noexcept nogil:
        """x_j' vector"""
        cdef Py_ssize_t entry
        cdef double product
        self.work += self.n
        if self.slot_of[j] >= 0:
            return dot(self.n, &self.dense[0, self.slot_of[j]], vector)
        product = -self.means[j] * total(self.n, vector)
        for entry in range(self.coding.starts[j], self.coding.starts[j + 1]):
            product += self.coding.values[entry] * self.cell_product(self.coding.places[entry],
                                                                     vector)
        return product

    cdef double cell_product(self, int cell, const double* vector) noexcept nogil:
        cdef Py_ssize_t entry, first = self.by_cell.starts[cell]
        cdef Py_ssize_t stop = self.by_cell.starts[cell + 1]
        cdef double product = 0
        for entry in range(first, stop):
            product += self.by_cell.values[entry] * vector[self.by_cell.places[entry]]
        self.work += SPARSE_ENTRY * (stop - first)
        return product

    cdef void add_cell(self, int cell, double factor, double* out) noexcept nogil:
        cdef Py_ssize_t entry, first = self.by_cell.starts[cell]
        cdef Py_ssize_t stop = self.by_cell.starts[cell + 1]
        for entry in range(first, stop):
            out[self.by_cell.places[entry]] += factor * self.by_cell.values[entry]
        self.work += SPARSE_ENTRY * (stop - first)

    # Products with matrices. Their results have a row for each active column, in order of arrival.

    cdef int cross(self, const double* vectors, int count, double* out, int ld) except -1 nogil:
        """out = X' vectors, for `count` vectors side by side."""
        cdef int i, j, k, m = self.n_dense_active
        cdef double* of_dense = allocate(<Py_ssize_t>m * count + self.p)
        cdef double* of_sparse = of_dense + <Py_ssize_t>m * count
        if m:
            gemm(b"T", b"N", m, count, self.n, &self.dense[0, 0], self.n, vectors, self.n,
                 of_dense, m)
        self.work += <double>self.n * m * (1 + BLOCKED_ENTRY * count)
        for k in range(count):
            if m < self.n_active:
                self.correlate_sparse(ACTIVE, vectors + <Py_ssize_t>k * self.n, of_sparse)
            for i in range(self.n_active):
                j = self.active[i]
                out[i + <Py_ssize_t>k * ld] = (
                    of_sparse[j] if self.slot_of[j] < 0
                    else of_dense[self.slot_of[j] + <Py_ssize_t>k * m])
        deallocate(of_dense)
        return self.heed_interrupts()

    cdef int gram(self, const double* diagonal, double* out, int ld) except -1 nogil:
        """Put X' diag(diagonal) X into the upper triangle of `out`."""
        if self.n_dense_active:
            self.dense_gram(diagonal, out, ld)
        if self.n_active > self.n_dense_active:
            self.sparse_gram(diagonal, out, ld)
        return 0

    cdef int dense_gram(self, const double* diagonal, double* out, int ld) except -1 nogil:
        """The entries between dense columns, from one tile of scaled rows at a time."""
        cdef int i, k, top = 0, count, m = self.n_dense_active
        cdef int height = min(self.n, max(<int>TILE_ROWS, TILE // m))
        cdef double* lower = allocate(<Py_ssize_t>m * (m + height) + height)
        cdef double* roots = lower + <Py_ssize_t>m * m
        cdef double* tile = roots + height
        try:
            while top < self.n:
                count = min(height, self.n - top)
                for i in range(count):
                    roots[i] = sqrt(diagonal[top + i])
                for k in range(m):
                    multiply_each(count, roots, &self.dense[top, k], tile + <Py_ssize_t>k * height)
                syrk(b"T", m, count, 1, tile, height, lower, m)
                top += count
                self.work += <double>count * m * (3 + BLOCKED_ENTRY * m / 2)
                self.heed_interrupts()
            for k in range(m):
                for i in range(k, m):
                    set_upper(out, ld, self.place_of[self.column_in[i]],
                              self.place_of[self.column_in[k]], lower[i + <Py_ssize_t>k * m])
        finally:
            deallocate(lower)
        return 0

    cdef int sparse_gram(self, const double* diagonal, double* out, int ld) except -1 nogil:
        """The entries that involve a sparse column, with a dense one or with another."""
        cdef int i, k, place
        cdef double whole = total(self.n, diagonal)
        cdef double* totals = allocate(<Py_ssize_t>self.p + self.n)
        cdef double* weighted = totals + self.p
        try:
            for k in range(self.n_dense_active):
                multiply_each(self.n, diagonal, &self.dense[0, k], weighted)
                self.correlate_sparse(ACTIVE, weighted, totals)
                place = self.place_of[self.column_in[k]]
                for i in range(self.n_active):
                    if self.slot_of[self.active[i]] < 0:
                        set_upper(out, ld, i, place, totals[self.active[i]])
                self.heed_interrupts()
            self.correlate_sparse(ACTIVE, diagonal, totals)
            for k in range(self.n_active):
                if self.slot_of[self.active[k]] < 0:
                    self.sparse_column(k, diagonal, totals, whole, out + <Py_ssize_t>k * ld)
                    self.heed_interrupts()
        finally:
            deallocate(totals)
        return 0

    cdef void sparse_column(self, int place, const double* diagonal, const double* totals,
                            double whole, double* out) noexcept nogil:
        """The products of the sparse column j at a place with the sparse ones k up to that place.

        With u_j = cells coding_j, D the diagonal, `totals` = X' D 1 and `whole` = 1' D 1, they are

            u_k' D u_j - mean_k (x_j' D 1) - mean_j (x_k' D 1) - mean_k mean_j (1' D 1).
        """
        cdef int i, k, cell, row, j = self.active[place]
        cdef Py_ssize_t coded, entry, beside
        cdef double factor, product
        memset(self.of_cells, 0, self.n_cells * sizeof(double))  # to become cells' D u_j
        for coded in range(self.coding.starts[j], self.coding.starts[j + 1]):
            cell = self.coding.places[coded]
            for entry in range(self.by_cell.starts[cell], self.by_cell.starts[cell + 1]):
                row = self.by_cell.places[entry]
                factor = self.coding.values[coded] * self.by_cell.values[entry] * diagonal[row]
                for beside in range(self.by_row.starts[row], self.by_row.starts[row + 1]):
                    self.of_cells[self.by_row.places[beside]] += factor * self.by_row.values[beside]
                self.work += SPARSE_ENTRY * (
                    4 + self.by_row.starts[row + 1] - self.by_row.starts[row])
        for i in range(place + 1):
            k = self.active[i]
            if self.slot_of[k] < 0:
                product = -self.means[k] * (totals[j] + self.means[j] * whole)
                product -= self.means[j] * totals[k]
                for coded in range(self.coding.starts[k], self.coding.starts[k + 1]):
                    product += self.coding.values[coded] * self.of_cells[self.coding.places[coded]]
                out[i] = product
        self.work += self.n_cells + 4 * SPARSE_ENTRY * place


cdef inline void set_upper(double* matrix, Py_ssize_t ld, int i, int k,
                           double value) noexcept nogil:
    matrix[min(i, k) + max(i, k) * ld] = value


cdef double* allocate(Py_ssize_t count) except NULL nogil:
    """Return `count` zeros, for the caller to `deallocate`. It needs no GIL."""
    cdef double* numbers = <double*>PyMem_RawCalloc(count, sizeof(double))
    if numbers == NULL:
        with gil:
            raise MemoryError()
    return numbers


cdef void deallocate(double* numbers) noexcept nogil:
    PyMem_RawFree(numbers)
