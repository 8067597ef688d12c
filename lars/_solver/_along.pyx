"""Reading a path between its knots. Cross-validation does this for every fold."""

from libc.math cimport ceil, fabs, sqrt

from lars._linalg._blas cimport dot, gemm

import numpy as np

from lars._base import _tolerances

cdef double SAME = _tolerances.SAME
cdef double CANCELLED = _tolerances.RSS_CANCELLED

cdef enum:
    PANEL = 16  # rows of a triangle in one product, at least


cdef inline void read_row(const double[:, ::1] rows, double step, double* out) noexcept nogil:
    """The row at a fractional place."""
    cdef Py_ssize_t j, k = <Py_ssize_t>step
    cdef double share = step - k
    cdef const double* below = &rows[k, 0]
    cdef const double* above = &rows[k + 1, 0] if share else below
    for j in range(rows.shape[1]):
        out[j] = below[j] + share * (above[j] - below[j])


cdef inline double weighted_norm(int n, const double* weights, const double* values,
                                 double* sizes) noexcept nogil:
    """The sum of weights * |values|. `sizes` is work space, which may be the values."""
    cdef int j
    for j in range(n):
        sizes[j] = fabs(values[j])
    return dot(n, weights, sizes)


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
        norms[k] = weighted_norm(p, &weights[0], &row[0], &row[0])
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

    Row k's slopes are rows[k] * scale, on `columns`, and its plane passes through `means` of
    [x y]. Its errors are [x y 1] f for some f, so their sum of squares is f' S f, where `sums` is
    the lower triangle of S. Between two rows that is a parabola, so only rows need a product.
    """
    cdef const double[:, ::1] coef = np.ascontiguousarray(rows)
    cdef Py_ssize_t i, j, k, p = means.shape[0] - 1
    cdef int count = 0, m = columns.shape[0], width = m + 2
    cdef double share, rest, error, size
    cdef Py_ssize_t[::1] numbers = np.zeros(width + coef.shape[0], np.intp)
    cdef Py_ssize_t* used = &numbers[0]
    cdef Py_ssize_t* place = used + width  # of each row among those needed, counting from 1
    for j in range(width):
        used[j] = columns[j] if j < m else p + j - m
    for i in range(steps.shape[0]):
        place[<Py_ssize_t>steps[i]] = place[<Py_ssize_t>ceil(steps[i])] = 1
    for k in range(coef.shape[0]):
        if place[k]:
            count += 1
            place[k] = count
    out = np.empty((2, steps.shape[0]))
    cdef double[:, ::1] results = out  # the errors, and the least that keep their digits
    cdef double[::1] work = np.zeros(<Py_ssize_t>width * (3 + width + 2 * count) + 3 * count)
    cdef double* lengths = &work[0]
    cdef double* centre = lengths + width
    cdef double* spare = centre + width
    cdef double* triangle = spare + width  # L, with f' L f = f' S f
    cdef double* forms = triangle + <Py_ssize_t>width * width
    cdef double* products = forms + <Py_ssize_t>width * count
    cdef double* own = products + <Py_ssize_t>width * count
    cdef double* with_next = own + count
    cdef double* sizes = with_next + count
    cdef double* form
    cdef double* product
    with nogil:
        for j in range(width):
            lengths[j] = sqrt(sums[used[j], used[j]])
            centre[j] = means[used[j]] if j <= m else 0
            for i in range(j, width):
                triangle[i + j * width] = (1 + (i > j)) * sums[used[i], used[j]]
        for k in range(coef.shape[0]):
            if place[k]:
                form = forms + (place[k] - 1) * width
                for j in range(m):
                    form[j] = -scale[j] * coef[k, j]
                form[m] = 1
                form[m + 1] = -dot(m + 1, form, centre)
        add_triangle_times(width, count, triangle, forms, products)
        for k in range(count):
            form, product = forms + k * width, products + k * width
            own[k] = dot(width, form, product)
            sizes[k] = weighted_norm(width, lengths, form, spare)
            if k + 1 < count:
                with_next[k] = dot(width, form, product + width) + dot(width, form + width, product)
        for i in range(steps.shape[0]):
            k, share = place[<Py_ssize_t>steps[i]] - 1, steps[i] - <Py_ssize_t>steps[i]
            error, size, rest = own[k], sizes[k], 1 - share
            if share:
                error = rest * (rest * error + share * with_next[k]) + share * share * own[k + 1]
                size = rest * size + share * sizes[k + 1]
            results[0, i], results[1, i] = error, CANCELLED * size * size
    return out[0], ~(out[0] > out[1])


cdef void add_triangle_times(int n, int count, const double* lower, const double* b,
                             double* out) noexcept nogil:
    """out += L B, in panels that pass over most of the zeros above L's diagonal."""
    cdef int top = 0, height
    while top < n:
        height = min(max(<int>PANEL, n // 8), n - top)
        gemm(b"N", b"N", height, count, top + height, lower + top, n, b, n, out + top, n)
        top += height
