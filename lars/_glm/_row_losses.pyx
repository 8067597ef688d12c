"""The losses that are a sum over rows: exponential families with their canonical links.

For prior weights w, a row's residual is w (y - mean), and the Hessian in eta is diagonal, with
entries w variance (McCullagh and Nelder 1989, chapter 2).
"""

cimport cython

from lars._glm._loss cimport Loss, RowFit
from lars._glm._store cimport ColumnStore

import numpy as np


cdef extern from "_row_loops.h" nogil:
    void multiply_each(int, const double*, const double*, double*)

cdef extern from "_loss_loops.h" nogil:
    ctypedef const double* In "const double*"
    void logistic_rows(int, double, In, In, In, double*, double*)
    double logistic_deviance(int, In, In, In, In)
    void poisson_rows(int, double, In, In, In, double*, double*)
    double poisson_deviance(int, In, In, In, In)
    double reach_by_depth(int, bint, double, In, In)

# Exponentials are taken within this range, so that their squares neither overflow nor vanish.
LARGEST_EXPONENT = 300.0
cdef double LIMIT = LARGEST_EXPONENT
# A move of 1 changes a row's variance by a factor of e at most. That matters less for a row that is
# fitted so surely that it hardly counts. For each factor of e, it may move this much further.
cdef double LEEWAY_BY_DEPTH = 1 / 3.0
cdef double CLEARLY = 0.75  # how far from zero every eta must be, for separation to be plain


cdef class RowLoss(Loss):
    """A loss with a diagonal Hessian, which is all that its curvature holds."""

    cdef const double[::1] y

    def __init__(self, table):
        super().__init__(table)
        self.y = np.ascontiguousarray(table.y, float)

    cdef void multiply(self, const double* curvature, const double* vector,
                       double* out) noexcept nogil:
        multiply_each(self.n, curvature, vector, out)

    cdef int gram(self, const double* curvature, ColumnStore store, double* out,
                  int ld) except -1 nogil:
        return store.gram(curvature, out, ld)


@cython.final
cdef class LogisticLoss(RowLoss):
    """log(1 + e^eta) - y eta for each row, where y is the share of successes."""

    cdef const double[::1] saturated  # each row's log likelihood at a mean of y

    def __init__(self, table):
        super().__init__(table)
        y = table.y
        self.saturated = y * _log_or_zero(y) + (1 - y) * _log_or_zero(1 - y)

    cdef void evaluate(self, RowFit* fit) noexcept nogil:
        logistic_rows(self.n, LIMIT, &self.y[0], &self.weights[0], fit.eta, fit.residuals,
                      fit.curvature)

    cdef double deviance(self, const RowFit* fit) noexcept nogil:
        return logistic_deviance(self.n, &self.y[0], &self.weights[0], &self.saturated[0], fit.eta)

    cdef double reach(self, const RowFit* fit, const double* moves) noexcept nogil:
        return reach_by_depth(self.n, True, LEEWAY_BY_DEPTH, fit.eta, moves)

    cdef bint separates(self, const RowFit* fit) noexcept nogil:
        cdef int i, side
        for i in range(self.n):
            side = (self.y[i] == 1) - (self.y[i] == 0)
            if not side * (fit.eta[i] - self.offset[i]) > CLEARLY:
                return False
        return True


@cython.final
cdef class PoissonLoss(RowLoss):
    """e^eta - y eta for each row, where y is a count."""

    cdef const double[::1] logs  # of y, or zero where y is

    def __init__(self, table):
        super().__init__(table)
        self.logs = _log_or_zero(table.y)

    cdef void evaluate(self, RowFit* fit) noexcept nogil:
        poisson_rows(self.n, LIMIT, &self.y[0], &self.weights[0], fit.eta, fit.residuals,
                     fit.curvature)

    cdef double deviance(self, const RowFit* fit) noexcept nogil:
        return poisson_deviance(self.n, &self.y[0], &self.weights[0], &self.logs[0], fit.eta)

    cdef double reach(self, const RowFit* fit, const double* moves) noexcept nogil:
        return reach_by_depth(self.n, False, LEEWAY_BY_DEPTH, fit.eta, moves)


cdef _log_or_zero(values):
    return np.log(np.where(values > 0, values, 1.0))
