"""Reading a path between its knots. Cross-validation does this for every fold."""

from libc.math cimport fabs, sqrt
from libc.string cimport memset

from lars._linalg._blas cimport dot, gemm

import numpy as np

from lars._base import _tolerances

cdef double SAME = _tolerances.SAME
cdef double CANCELLED = _tolerances.RSS_CANCELLED

cdef enum:
    PANEL = 16         # rows of a triangle in one product, at least
    FEWEST_FORMS = 40  # in one product; a small fit's then stay in the cache


cdef inline void read_row(const double[:, ::1] rows, double step, double* out) noexcept nogil:
    """The row at a fractional place."""
    cdef Py_ssize_t j, k = <Py_ssize_t>step
    cdef double share = step - k
    cdef const double* below = &rows[k, 0]
    cdef const double* above = &rows[k + 1, 0] if share else below
    for j in range(rows.shape[1]):
        out[j] = below[j] + share * (above[j] - below[j])


cdef inline double weighted_norm(int n, const double* weights, double* values) noexcept nogil:
    """Sum of weights * |values|. It overwrites the values."""
    cdef int j
    for j in range(n):
        values[j] = fabs(values[j])
    return dot(n, weights, values)


def norm_marks(rows, const double[::1] weights):
    """The knots and the steps at which a coefficient crosses zero, and the L1 norm at each."""
    cdef const double[:, ::1] coef = np.ascontiguousarray(rows)
    cdef Py_ssize_t j, k
    cdef int p = coef.shape[1]
    bends, crossings = np.arange(coef.shape[0], dtype=float), []
    if not p:
        return bends, np.zeros(len(bends))
    for k in range(coef.shape[0] - 1):
        for j in range(p):
            if coef[k, j] * coef[k + 1, j] < 0:
                crossings.append(k + coef[k, j] / (coef[k, j] - coef[k + 1, j]))
    if crossings:
        bends = np.union1d(bends, crossings)
    out = np.empty(len(bends))
    cdef double[::1] steps = bends, norms = out, row = np.empty(p)
    for k in range(steps.shape[0]):
        read_row(coef, steps[k], &row[0])
        norms[k] = weighted_norm(p, &weights[0], &row[0])
    return bends, out


def first_reached(const double[::1] steps, const double[::1] starts, values,
                  const double[::1] wanted):
    """The step at which a broken line first rises to each wanted value, or its nearer end.

    Piece i runs from starts[i] at steps[i] to values[i + 1] at steps[i + 1]. A value that is one
    of `values` names the last step that has it.
    """
    cdef Py_ssize_t i, m, last = starts.shape[0] - 1
    cdef double gone, length, share
    by_value = values.argsort(kind="stable")
    cdef const double[::1] ends = values, highest = np.maximum.accumulate(values[1:])
    cdef const double[::1] ordered = values[by_value]
    cdef const Py_ssize_t[::1] order = by_value
    out = np.empty(wanted.shape[0])
    cdef double[::1] found = out
    for m in range(wanted.shape[0]):
        i = n_below(ordered, wanted[m], True) - 1
        if i >= 0 and ordered[i] == wanted[m]:
            found[m] = steps[order[i]]
            continue
        i = min(n_below(highest, wanted[m], False), last)
        gone, length = wanted[m] - starts[i], ends[i + 1] - starts[i]
        # Rounding must not carry a knot into the next step, where the hybrid has another model.
        if fabs(gone - length) <= SAME * length:
            share = 1
        elif gone <= max(SAME * length, 0):
            share = 0
        else:
            share = min(gone / length, 1) if length > 0 else 1
        found[m] = (1 - share) * steps[i] + share * steps[i + 1]
    return out


cdef inline Py_ssize_t n_below(const double[::1] ordered, double value, bint or_equal) noexcept:
    cdef Py_ssize_t middle, low = 0, high = ordered.shape[0]
    while low < high:
        middle = (low + high) // 2
        if ordered[middle] < value or (or_equal and ordered[middle] == value):
            low = middle + 1
        else:
            high = middle
    return low


def squared_errors(const double[:, :] sums, const double[::1] means,
                   const Py_ssize_t[::1] columns, rows, const double[::1] scale,
                   const double[::1] steps):
    """Sums of squared errors at fractional places in `rows`, and a mask of those that cancelled.

    Each is a quadratic form f' S f in the lower triangle `sums` of [x y 1]. Row k's slopes are
    rows[k] * scale, on `columns`, and its plane passes through `means` of [x y].
    """
    cdef const double[:, ::1] coef = np.ascontiguousarray(rows)
    cdef Py_ssize_t i, j, start = 0, p = means.shape[0] - 1
    cdef int count, m = columns.shape[0], width = m + 2
    cdef int batch = min(steps.shape[0], max(<int>FEWEST_FORMS, width // 2))
    cdef double size
    out = np.empty((2, steps.shape[0]))
    cdef double[:, ::1] results = out  # the errors, and the least that keep their digits
    cdef Py_ssize_t[::1] used = np.empty(width, np.intp)
    cdef double[::1] work = np.zeros(<Py_ssize_t>width * (2 + width + 2 * batch))
    cdef double* lengths = &work[0]
    cdef double* centre = lengths + width
    cdef double* triangle = centre + width
    cdef double* forms = triangle + <Py_ssize_t>width * width
    cdef double* products = forms + <Py_ssize_t>width * batch
    cdef double* form
    with nogil:
        for j in range(width):
            used[j] = columns[j] if j < m else p + j - m
        for j in range(width):
            lengths[j] = sqrt(sums[used[j], used[j]])
            centre[j] = means[used[j]] if j <= m else 0
            for i in range(j, width):
                triangle[i + j * width] = (1 + (i > j)) * sums[used[i], used[j]]
        while start < steps.shape[0]:
            count = min(batch, steps.shape[0] - start)
            for i in range(count):
                form = forms + i * width
                if m:
                    read_row(coef, steps[start + i], form)
                for j in range(m):
                    form[j] *= -scale[j]
                form[m] = 1
                form[m + 1] = -dot(m + 1, form, centre)
            triangle_times(width, count, triangle, forms, products)
            for i in range(count):
                form = forms + i * width
                results[0, start + i] = dot(width, form, products + i * width)
                size = weighted_norm(width, lengths, form)
                results[1, start + i] = CANCELLED * size * size
            start += count
    return out[0], ~(out[0] > out[1])


cdef void triangle_times(int n, int count, const double* lower, const double* b,
                         double* out) noexcept nogil:
    """out = L B, in panels that pass over most of the zeros above L's diagonal."""
    cdef int top = 0, height
    memset(out, 0, <size_t>n * count * sizeof(double))
    while top < n:
        height = min(max(<int>PANEL, n // 8), n - top)
        gemm(b"N", b"N", height, count, top + height, lower + top, n, b, n, out + top, n)
        top += height
