"""A path's sums of squared errors on some rows, from their sums of products alone.

A model's errors are [x y 1] f for some f, so their sum of squares is f' S f. Between two knots that
is a parabola, so only knots need a product with S.
"""

cimport cython
from libc.math cimport sqrt

from lars._linalg._blas cimport gemm
from lars._linalg._scratch cimport Scratch, release, take

import numpy as np

from lars._base import _tolerances


cdef extern from "_squared_errors_loops.h" nogil:
    ctypedef const double* In "const double*"
    ctypedef struct Parabola:
        double own, with_next, size
    double scale_row(int, In, In, In, double*)
    Parabola parabola(int, In, In, In, In, In)

cdef double CANCELLED = _tolerances.RSS_CANCELLED

cdef enum:
    PANEL = 24  # rows of the triangle in one product, at least


def squared_errors(sums, scales, const Py_ssize_t[::1] columns, rows, const double[::1] steps):
    """Sums of squared errors at fractional places in `rows`, and a list of those that cancelled.

    The rows are unit coefficients on `columns`, for data with these `Scales`.
    """
    cdef const double[::1, :] products = sums.products
    cdef const double[::1] about = sums.shift
    cdef const double[::1] mean_high = scales.mean_high, mean_low = scales.mean_low
    cdef const double[::1] length = scales.length
    cdef Forms forms = Forms(np.ascontiguousarray(rows), steps)
    with nogil:
        forms.fill_triangle(products, columns)
        forms.fill_forms(about, mean_high, mean_low, length)
        forms.find_parabolas()
    return forms.at(steps)


@cython.final
cdef class Forms:
    """Forms(coef, steps): the f of each knot that is next to one of the steps."""

    cdef Scratch scratch
    cdef const double[:, ::1] coef
    cdef Py_ssize_t count       # of those knots
    cdef Py_ssize_t width       # of an f
    cdef Py_ssize_t* number     # of each row among the knots, counting from 1
    cdef Py_ssize_t* variables  # the place in [x y 1] of each entry of an f
    cdef double* lengths
    cdef double* means
    cdef double* scale
    cdef double* triangle       # L, with f' L f = f' S f
    cdef double* forms
    cdef double* images         # L f
    cdef Parabola* parabolas

    def __init__(self, const double[:, ::1] coef, const double[::1] steps):
        self.coef, self.width = coef, coef.shape[1] + 2
        self.number = <Py_ssize_t*>take(&self.scratch, coef.shape[0], sizeof(Py_ssize_t))
        self.number_knots(steps)
        self.variables = <Py_ssize_t*>take(&self.scratch, self.width, sizeof(Py_ssize_t))
        self.lengths, self.means, self.scale = self.vectors(1), self.vectors(1), self.vectors(1)
        self.triangle = self.vectors(self.width)
        self.forms, self.images = self.vectors(self.count), self.vectors(self.count)
        self.parabolas = <Parabola*>take(&self.scratch, self.count, sizeof(Parabola))

    def __dealloc__(self):
        release(&self.scratch)

    cdef double* vectors(self, Py_ssize_t count) except NULL:
        return <double*>take(&self.scratch, count * self.width, sizeof(double))

    cdef void number_knots(self, const double[::1] steps) noexcept:
        cdef Py_ssize_t i, k
        for i in range(steps.shape[0]):
            k = <Py_ssize_t>steps[i]
            self.number[k] = self.number[k + (k < steps[i])] = 1
        for k in range(self.coef.shape[0]):
            if self.number[k]:
                self.count += 1
                self.number[k] = self.count

    cdef void fill_triangle(self, const double[::1, :] products,
                            const Py_ssize_t[::1] columns) noexcept nogil:
        cdef Py_ssize_t i, j, n = self.width
        cdef Py_ssize_t* variables = self.variables
        cdef const double* column
        cdef double* below
        for j in range(n):
            variables[j] = columns[j] if j < n - 2 else products.shape[0] - n + j
        for j in range(n):
            below, column = self.triangle + j * n, &products[0, variables[j]]
            below[j], self.lengths[j] = column[variables[j]], sqrt(column[variables[j]])
            for i in range(j + 1, n):
                below[i] = 2 * column[variables[i]]

    cdef void fill_forms(self, const double[::1] about, const double[::1] mean_high,
                         const double[::1] mean_low, const double[::1] length) noexcept nogil:
        """Each model passes through the means. The sums are `about` a point."""
        cdef Py_ssize_t j, k, v, m = self.width - 2
        cdef double* f
        for j in range(m + 1):
            v = self.variables[j]
            self.means[j] = mean_high[v] - about[v] + mean_low[v]
            self.scale[j] = -length[self.variables[m]] / length[v] if length[v] else 0
        for k in range(self.coef.shape[0]):
            if self.number[k]:
                f = self.forms + (self.number[k] - 1) * self.width
                f[m], f[m + 1] = 1, -self.means[m]
                if m:
                    f[m + 1] -= scale_row(m, &self.coef[k, 0], self.scale, self.means, f)

    cdef void find_parabolas(self) noexcept nogil:
        """Multiply in panels, which pass over most of the zeros above L's diagonal."""
        cdef Py_ssize_t k, after, height, top = 0, n = self.width
        while top < n:
            height = min(max(<int>PANEL, n // 8), n - top)
            gemm(b"N", b"N", height, self.count, top + height, self.triangle + top, n, self.forms,
                 n, self.images + top, n)
            top += height
        for k in range(self.count):
            after = min(k + 1, self.count - 1)
            self.parabolas[k] = parabola(
                n, self.lengths, self.forms + k * n, self.forms + after * n,
                self.images + k * n, self.images + after * n)

    cdef tuple at(self, const double[::1] steps):
        cdef Py_ssize_t i, k
        cdef double share, rest
        cdef Parabola* start
        cdef Parabola* end
        out, lost = np.empty(steps.shape[0]), []
        cdef double[::1] errors = out
        for i in range(steps.shape[0]):
            k = <Py_ssize_t>steps[i]
            share, rest = steps[i] - k, 1 - (steps[i] - k)
            start = &self.parabolas[self.number[k] - 1]
            end = start + (share > 0)
            errors[i] = rest * rest * start.own
            if share:
                errors[i] += share * (rest * start.with_next + share * end.own)
            if not errors[i] > CANCELLED * (rest * start.size + share * end.size) ** 2:
                lost.append(i)
        return out, lost
