"""What the curved solver knows of a family: a convex function of the linear predictor eta,

    loss(eta) = Deviance(eta) / 2 - sum(weight * tilt * eta).

Its residuals r are minus its gradient, and H is its Hessian. The tilt is zero except in inference,
which moves the score by it. Every vector here has shape (n,).

A loss may keep work space of its own, so each thread makes its own from the table.
"""

from libc.string cimport memset

from lars._glm._store cimport ColumnStore, allocate, deallocate
from lars._linalg._blas cimport dot

import numpy as np


cdef extern from "_row_loops.h" nogil:
    double greatest_size(int, const double*)
    void add_multiple(int, double, const double*, double*)

cdef enum:
    WIDEST_PANEL = 32  # columns that `gram` multiplies at a time, and an eighth of all at most
    USUAL_COST = 12    # of an exponential and a division for each row


cdef class Loss:
    """Loss(table), for a table's weights, offset and tilt."""

    def __init__(self, table):
        self.n = self.n_curvature = len(table.y)
        roots, self.cost, self.is_tilted = table.sqrt_weights, USUAL_COST, table.tilt is not None
        weights = np.ones(self.n) if roots is None else np.square(roots)
        self.weights = weights
        self.offset = np.zeros(self.n) if table.offset is None else _vector(table.offset)
        self.tilt = weights * table.tilt if self.is_tilted else None

    cdef void evaluate(self, RowFit* fit) noexcept nogil:
        """Fill in the residuals and the curvature from eta. They must never be infinite."""

    cdef double deviance(self, const RowFit* fit) noexcept nogil:
        """Return the deviance of a fit that has been evaluated."""
        return 0

    cdef void multiply(self, const double* curvature, const double* vector,
                       double* out) noexcept nogil:
        """out = H vector, for two arrays that do not overlap."""

    cdef double reach(self, const RowFit* fit, const double* moves) noexcept nogil:
        """Return how far some moves of eta go from a fit, by what they do to its Hessian.

        A reach of 1 changes the parts of H that count by a factor of about e. It is proportional
        to the moves. A step's reach is 1 at most, so the greatest |move| is safe, but is slow
        where eta runs far while H hardly changes, as on the way to separation.
        """
        return 0

    cdef int gram(self, const double* curvature, ColumnStore store, double* out,
                  int ld) except -1 nogil:
        """Put X' H X into the upper triangle of `out`, for the store's active columns X."""
        cdef int i, count, first = 0, k = store.n_active, width = min(1 + k // 8, <int>WIDEST_PANEL)
        cdef double* column = allocate(<Py_ssize_t>self.n * (1 + width))
        cdef double* panel = column + self.n
        try:
            while first < k:
                count = min(width, k - first)
                for i in range(count):
                    memset(column, 0, self.n * sizeof(double))
                    store.add_column(store.active[first + i], 1, column)
                    self.multiply(curvature, column, panel + <Py_ssize_t>i * self.n)
                store.work += self.cost * self.n * count
                store.cross(panel, count, out + <Py_ssize_t>first * ld, ld)
                first += count
        finally:
            deallocate(column)
        return 0

    cdef void centre(self, double* moves) noexcept nogil:
        """Project out of some moves of eta, under the weights, any part that the loss cannot feel.

        A column is collinear if this leaves nothing of what it adds to the others.
        """

    cdef double extent(self, const double* moves) noexcept nogil:
        """Return the most by which some centred moves of eta change the logarithm of any mean.

        A Newton step whose extent is below 1 predicts means that are all possible, and that meet
        the equations. That proves that the loss has a minimum.
        """
        return greatest_size(self.n, moves)

    cdef bint separates(self, const RowFit* fit) noexcept nogil:
        """Tell whether it is plain that scaling up eta less the offset leads to a perfect fit.

        This only spares the solver the longer test for separation, so False is always allowed.
        """
        return False

    cdef void evaluate_tilted(self, RowFit* fit) noexcept nogil:
        self.evaluate(fit)
        if self.is_tilted:
            add_multiple(self.n, 1, &self.tilt[0], fit.residuals)

    cdef double tilted_deviance(self, const RowFit* fit) noexcept nogil:
        if not self.is_tilted:
            return self.deviance(fit)
        return self.deviance(fit) - 2 * dot(self.n, &self.tilt[0], fit.eta)

    def at(self, eta):
        """Return the loss at one linear predictor, offset included, for use from Python."""
        return Evaluated(self, eta)

    def deviances(self, etas):
        """Return the deviance, with any tilt, at each column of `etas`, which has shape (n, m).

        It is NaN for a column that is not finite, as where a refit does not exist.
        """
        cdef const double[::1, :] given = np.asfortranarray(etas, float)
        if given.shape[0] != self.n:
            raise ValueError(f"etas has {given.shape[0]} rows, but the loss has {self.n}.")
        cdef const Py_ssize_t[::1] finite = np.flatnonzero(np.isfinite(etas).all(axis=0))
        deviances = np.full(given.shape[1], np.nan)
        cdef double[::1] out = deviances, work = np.empty(self.n + self.n_curvature)
        cdef RowFit fit = RowFit(NULL, &work[0], &work[self.n])
        cdef Py_ssize_t k
        with nogil:
            for k in range(finite.shape[0]):
                fit.eta = <double*>&given[0, finite[k]]
                self.evaluate(&fit)
                out[finite[k]] = self.tilted_deviance(&fit)
        return deviances


cdef class Evaluated:
    """A loss at one eta. `residuals` and `deviance` include the weights and any tilt."""

    cdef Loss loss
    cdef RowFit fit
    cdef readonly object eta, residuals
    cdef object curvature

    def __init__(self, Loss loss, eta):
        self.loss, self.eta = loss, np.array(eta, float, order="C").reshape(loss.n)
        self.residuals, self.curvature = np.empty(loss.n), np.empty(loss.n_curvature)
        self.fit = RowFit(_start(self.eta), _start(self.residuals), _start(self.curvature))
        with nogil:
            loss.evaluate_tilted(&self.fit)

    @property
    def deviance(self):
        return self.loss.tilted_deviance(&self.fit)

    def hessian_times(self, vectors):
        """Return H times a vector of shape (n,), or times each column of a matrix (n, m)."""
        cdef int k
        cdef const double[::1, :] given = np.asfortranarray(vectors, float).reshape(
            (self.loss.n, np.size(vectors) // self.loss.n), order="F")
        products = np.empty((self.loss.n, given.shape[1]), order="F")
        cdef double[::1, :] out = products
        with nogil:
            for k in range(given.shape[1]):
                self.loss.multiply(self.fit.curvature, &given[0, k], &out[0, k])
        return products.reshape(np.shape(vectors), order="F")


cdef _vector(values):
    return np.ascontiguousarray(values, float)


cdef double* _start(double[::1] vector) except NULL:
    return &vector[0]
