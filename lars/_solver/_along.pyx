"""Reading a path between its knots. Cross-validation does this for every fold."""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from lars._linalg._blas cimport gemm
from lars._linalg._scratch cimport Scratch, release, take

import numpy as np

from lars._base import _tolerances


cdef extern from "_along_loops.h" nogil:
    ctypedef const double* In "const double*"
    ctypedef struct Quadratic:
        double own, with_next, size
    double weighted_norm(int, In, In)
    Py_ssize_t count_crossings(Py_ssize_t, In, In)
    double scale_row(int, In, In, In, double*)
    Quadratic quadratic_terms(int, In, In, In, In, In)

cdef double SAME = _tolerances.SAME
cdef double CANCELLED = _tolerances.RSS_CANCELLED

cdef enum:
    PANEL = 24  # rows of a triangle in one product, at least


@cython.final
cdef class Room:
    """Work space that lasts as long as this object."""

    cdef Scratch scratch

    cdef double* numbers(self, Py_ssize_t count) except NULL:
        return <double*>take(&self.scratch, count, sizeof(double))

    cdef Py_ssize_t* places(self, Py_ssize_t count) except NULL:
        return <Py_ssize_t*>take(&self.scratch, count, sizeof(Py_ssize_t))

    def __dealloc__(self):
        release(&self.scratch)


def norm_marks(rows, columns, const double[::1] weights, double unit):
    """The knots and the steps at which a coefficient crosses zero, and the L1 norm at each.

    The rows are on `columns`, whose finite weights count `unit` times.
    """
    cdef const double[:, ::1] coef = np.ascontiguousarray(rows)
    cdef const Py_ssize_t[::1] used = np.ascontiguousarray(columns, np.intp)
    cdef Py_ssize_t i, j, k, n_knots = coef.shape[0]
    cdef int p = coef.shape[1]
    bends = np.arange(<double>n_knots)
    if not p:
        return bends, np.zeros(n_knots)
    if count_crossings((n_knots - 1) * p, &coef[0, 0], &coef[0, 0] + p):
        bends = np.union1d(bends, crossings(coef))
    out = np.empty(len(bends))
    cdef double[::1] steps = bends, norms = out
    cdef Room room = Room()
    cdef double* counted = room.numbers(p)
    cdef double* between = room.numbers(p)
    for j in range(p):
        counted[j] = weights[used[j]] * unit if weights[used[j]] < INFINITY else 0
    for i in range(steps.shape[0]):
        k = <Py_ssize_t>steps[i]
        if k == steps[i]:
            norms[i] = weighted_norm(p, counted, &coef[k, 0])
            continue
        for j in range(p):
            between[j] = coef[k, j] + (steps[i] - k) * (coef[k + 1, j] - coef[k, j])
        norms[i] = weighted_norm(p, counted, between)
    return bends, out


cdef list crossings(const double[:, ::1] coef):
    cdef Py_ssize_t j, k
    return [k + coef[k, j] / (coef[k, j] - coef[k + 1, j])
            for k in range(coef.shape[0] - 1) for j in range(coef.shape[1])
            if coef[k, j] * coef[k + 1, j] < 0]


def first_reached(const double[:] steps, const double[:] values, const double[:] wanted,
                  int rising, const double[:] starts=None):
    """The step at which a broken line first gets to each wanted value, or its nearer end.

    Piece i runs from starts[i] at steps[i] to values[i + 1] at steps[i + 1]. None stands for
    the steps 0, 1, 2 and so on, or for starting at values[i]. `rising` is 1 if the line mostly
    rises, and -1 if it mostly falls. A value that is one of `values` names the last step that
    has it.
    """
    cdef Py_ssize_t i, m, below = 0, n = values.shape[0]
    cdef double value, start, share
    cdef bint is_sorted = True
    cdef Room room = Room()
    cdef double* ordered = room.numbers(n)
    cdef double* highest = room.numbers(n)  # of the pieces' ends so far
    cdef double* at = room.numbers(n)
    cdef const Py_ssize_t[::1] order = None
    for i in range(n):
        at[i], ordered[i] = i if steps is None else steps[i], rising * values[i]
        highest[i] = max(ordered[i], highest[i - 1]) if i > 1 else ordered[i]
        is_sorted &= i == 0 or ordered[i - 1] <= ordered[i]
    if not is_sorted:
        order = np.argsort(rising * np.asarray(values), kind="stable")
        for i in range(n):
            ordered[i] = rising * values[order[i]]
    out = np.empty(wanted.shape[0])
    cdef double[::1] found = out
    for m in range(wanted.shape[0]):
        value = rising * wanted[m]
        below = last_up_to(ordered, n, value, below)
        if ordered[below] == value or n == 1:
            found[m] = at[below if is_sorted else order[below]]
            continue
        i = min(last_up_to(highest, n, value, below), n - 2)
        start = rising * (values[i] if starts is None else starts[i])
        share = share_of(value - start, rising * values[i + 1] - start)
        found[m] = (1 - share) * at[i] + share * at[i + 1]
    return out


cdef inline Py_ssize_t last_up_to(const double* ordered, Py_ssize_t n, double value,
                                  Py_ssize_t near) noexcept:
    """The last place whose entry is at most `value`, or else zero, by a walk from `near`."""
    while near + 1 < n and ordered[near + 1] <= value:
        near += 1
    while near > 0 and ordered[near] > value:
        near -= 1
    return near


cdef inline double share_of(double gone, double length) noexcept:
    """Rounding must not carry a knot into the next step, where the hybrid has another model."""
    if fabs(gone - length) <= SAME * length:
        return 1
    if gone <= max(SAME * length, 0):
        return 0
    return min(gone / length, 1) if length > 0 else 1


def squared_errors(sums, scales, const Py_ssize_t[::1] columns, rows, const double[::1] steps):
    """Sums of squared errors at fractional places in `rows`, and a list of those that cancelled.

    The rows are coefficients on `columns`, for data with these `Scales`. On other data, a row's
    errors are [x y 1] f for some f, so their sum of squares is f' S f for that data's `Sums`.
    Between two rows that is a parabola, so only rows need a product.
    """
    cdef const double[::1, :] products = sums.products
    cdef const double[::1] about = sums.shift
    cdef const double[::1] shift = scales.shift, nudge = scales.nudge, length = scales.length
    cdef const double[:, ::1] coef = np.ascontiguousarray(rows)
    cdef Py_ssize_t i, j, k, after, p = shift.shape[0] - 1
    cdef int count = 0, m = columns.shape[0]
    cdef Py_ssize_t width = m + 2
    cdef double share, rest, size
    cdef Room room = Room()
    cdef Py_ssize_t* used = room.places(width)
    cdef Py_ssize_t* place = room.places(coef.shape[0])  # among the rows needed, counting from 1
    for i in range(steps.shape[0]):
        k = <Py_ssize_t>steps[i]
        place[k] = place[k + (k < steps[i])] = 1
    for k in range(coef.shape[0]):
        if place[k]:
            count += 1
            place[k] = count
    cdef double* lengths = room.numbers(width)
    cdef double* means = room.numbers(width)
    cdef double* scale = room.numbers(width)
    cdef double* triangle = room.numbers(width * width)  # L, with f' L f = f' S f
    cdef double* forms = room.numbers(width * count)
    cdef double* images = room.numbers(width * count)
    cdef Quadratic* terms = <Quadratic*>take(&room.scratch, count, sizeof(Quadratic))
    cdef double* form
    cdef const double* column
    with nogil:
        for j in range(width):
            used[j] = columns[j] if j < m else p + j - m
        for j in range(m + 1):
            k = used[j]
            means[j] = shift[k] - about[k] + nudge[k]
            scale[j] = -length[p] / length[k] if length[k] else 0
        for j in range(width):
            column = &products[0, used[j]]
            for i in range(j + 1, width):
                triangle[i + j * width] = 2 * column[used[i]]
            triangle[j + j * width], lengths[j] = column[used[j]], sqrt(column[used[j]])
        for k in range(coef.shape[0]):
            if place[k]:
                form = forms + (place[k] - 1) * width
                form[m], form[m + 1] = 1, -means[m]
                if m:
                    form[m + 1] -= scale_row(m, scale, &coef[k, 0], means, form)
        add_triangle_times(width, count, triangle, forms, images)
        for k in range(count):
            after = min(k + 1, count - 1)
            terms[k] = quadratic_terms(width, lengths, forms + k * width, forms + after * width,
                                       images + k * width, images + after * width)
    out, lost = np.empty(steps.shape[0]), []
    cdef double[::1] errors = out
    for i in range(steps.shape[0]):
        k, share = place[<Py_ssize_t>steps[i]] - 1, steps[i] - <Py_ssize_t>steps[i]
        errors[i], size, rest = terms[k].own, terms[k].size, 1 - share
        if share:
            errors[i] = (rest * (rest * terms[k].own + share * terms[k].with_next)
                         + share * share * terms[k + 1].own)
            size = rest * size + share * terms[k + 1].size
        if not errors[i] > CANCELLED * size * size:
            lost.append(i)
    return out, lost


cdef void add_triangle_times(int n, int count, const double* lower, const double* b,
                             double* out) noexcept nogil:
    """out += L B, in panels that pass over most of the zeros above L's diagonal."""
    cdef int top = 0, height
    while top < n:
        height = min(max(<int>PANEL, n // 8), n - top)
        gemm(b"N", b"N", height, count, top + height, lower + top, n, b, n, out + top, n)
        top += height
