"""The Lasso's optimality conditions, as a rule for events.

A column with penalty weight f has a slack for each sign s that it may take:

    lambda f - s c    while it is inactive, with correlation c;
    s b h             while it is active with that sign, with coefficient b.

h is its entry on the Hessian's diagonal, which gives both the units of a correlation. The i-th
watched column has the slacks 2 i and 2 i + 1, for the signs 1 and -1. One that does not apply is
infinite.

At a tie, columns enter or leave until the tangent takes no slack below zero. That is a linear
complementarity problem, solved by the least-index rule of Murty (1974, Opsearch 11, 123-130).
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from lars._glm._corrector cimport Corrector, Point, run_out_of_precision
from lars._glm._rule cimport Crossing, EventRule, Slack
from lars._linalg._scratch cimport take

import numpy as np

from lars._base import _tolerances

cdef double EPSILON = _tolerances.EPSILON
cdef double STILL = _tolerances.STILL


@cython.final
cdef class LassoRule(EventRule):
    """LassoRule(corrector, weights, positive, max_error), for penalty weights of shape (p,).

    A collinear column cannot enter. It is excused: its bound is wider by half of `max_error`.
    """

    cdef const double[::1] weights
    cdef signed char* is_excused
    cdef double negligible  # a coefficient whose column hardly moves eta
    cdef double aimed_scale

    def __init__(self, Corrector corrector, weights, bint positive, double max_error):
        super().__init__(corrector, np.flatnonzero((weights > 0) & (weights < np.inf)), max_error)
        self.weights, self.positive, self.holds_signs = weights, positive, True
        self.most_slacks = 2 * self.candidates.shape[0]
        self.is_excused = <signed char*>take(&self.scratch, self.store.p, 1)
        self.negligible = STILL * sqrt(np.sum(corrector.loss.weights))

    cdef inline double size(self, double correlation) noexcept nogil:
        return correlation if self.positive else fabs(correlation)

    cdef inline double bound(self, int j, double lambda_) noexcept nogil:
        return lambda_ * self.weights[j] + self.is_excused[j] * self.max_error / 2

    cdef inline double scale(self, const Point* point, int j) noexcept nogil:
        """h, or more if the column's rows have faded so far that any b h would pass for zero."""
        return max(self.corrector.hessian.diagonal[j], 2 * point.noise / self.negligible)

    cdef double first_lambda(self, Point* point, double noise) except -1 nogil:
        cdef int i, j, first
        cdef double size, greatest
        while True:
            first, greatest = -1, 0
            for i in range(self.candidates.shape[0]):
                j = self.candidates[i]
                size = self.size(point.correlations[j])
                if size > max(noise, greatest * self.weights[j]) and not self.is_excused[j]:
                    first, greatest = j, size / self.weights[j]
            if first < 0 or not self.corrector.hessian.spans(first):
                return greatest
            self.is_excused[first] = True

    # The slacks.

    cdef void measure(self, const Point* point, Slack* slacks) noexcept nogil:
        cdef int i, j, side, sign
        cdef double bound, scale, most = self.max_error / 32
        # Lambda itself is in doubt: by its rounding, and by the noise in the active equations.
        cdef double rounding = 16 * EPSILON * point.lambda_
        cdef double shift = rounding + point.noise / self.corrector.greatest(self.corrector.ratios)
        cdef Slack* pair
        cdef Slack* own
        self.n_slacks = 2 * self.store.n_watched
        for i in range(self.store.n_watched):
            j, pair = self.store.watched[i], slacks + 2 * i
            sign = self.corrector.signs[j]
            pair[0] = pair[1] = Slack(INFINITY, 0, 0)
            if sign:
                own, scale = pair + (sign < 0), self.scale(point, j)
                own.value = sign * scale * point.coef[j]
                own.slope = sign * scale * point.direction[j]
                own.tolerance = min(point.noise + min(shift * fabs(own.slope), most),
                                    scale * self.negligible)
                continue
            bound = self.bound(j, point.lambda_)
            for side in range(1 if self.positive else 2):
                own, sign = pair + side, 1 - 2 * side
                own.value = bound - sign * point.correlations[j]
                own.slope = sign * point.falls[j] - self.weights[j]
                own.tolerance = point.noise + min(rounding * fabs(own.slope), most)

    cdef Crossing first_crossing(self, const Point* point, const Slack* slacks,
                                 double most_fall) noexcept nogil:
        cdef int i
        cdef Crossing first = Crossing(-1, most_fall)
        cdef double below = -self.noise_at_zero(point) - point.doubt * most_fall
        for i in range(self.n_slacks):
            if (slacks[i].value + first.fall * slacks[i].slope < 0
                    and slacks[i].value + most_fall * slacks[i].slope < below
                    and slacks[i].value > slacks[i].tolerance):
                first = Crossing(i, slacks[i].value / -slacks[i].slope)
        return first

    cdef void find_clearances(self, const Point* point, double* out) noexcept nogil:
        cdef int i, j
        for i in range(self.candidates.shape[0]):
            j = self.candidates[i]
            out[i] = self.weights[j] - self.size(point.correlations[j]) / point.lambda_

    # At a knot.

    cdef void arrive(self, Point* point, const Slack* slacks) noexcept nogil:
        """A coefficient that is tied with zero is zero."""
        cdef int i
        for i in range(self.n_slacks):
            if slacks[i].value <= slacks[i].tolerance:
                point.coef[self.store.watched[i // 2]] = 0

    cdef int next_pivot(self, const Point* point, const Slack* slacks) except -2 nogil:
        cdef int i, j, n_tied = 0
        cdef double below = -self.noise_at_zero(point)
        for i in range(self.n_slacks):
            if slacks[i].value <= slacks[i].tolerance:
                if max(slacks[i].value, 0.0) + point.lambda_ * slacks[i].slope < below:
                    return i
                n_tied += 1
        for i in range(self.n_slacks if n_tied > 1 else 0):  # A copy stays tied, and stays out.
            j = self.store.watched[i // 2]
            if slacks[i].value <= slacks[i].tolerance and not (
                    self.corrector.signs[j] or self.was_collinear[j]):
                self.was_collinear[j] = self.corrector.hessian.spans(j)
        return -1

    cdef int pivot(self, Point* point, int slack) except -1 nogil:
        """Let a column leave if it is active, and enter if it is not."""
        cdef int j = self.store.watched[slack // 2], sign = -1 if slack % 2 else 1
        if self.corrector.signs[j]:
            self.corrector.leave(j)
            memset(self.is_excused, 0, self.store.p)
        elif self.hardly_counts(point, j, sign):
            self.is_excused[j] = True
        elif not self.corrector.enter(j, sign, sign * self.weights[j]):
            if self.is_excused[j]:
                return run_out_of_precision()
            self.is_excused[j] = self.was_collinear[j] = True
        return 0

    cdef int hardly_counts(self, const Point* point, int j, int sign) except -1 nogil:
        """Tell whether a column only drifts onto its bound, as the rows that set it apart fade.

        If it entered, rounding errors would decide its coefficient.
        """
        cdef double excess = point.lambda_ * (self.weights[j] - sign * point.falls[j])
        return (not self.is_excused[j] and excess < self.max_error / 2
                and not self.corrector.hessian.spans(j) and self.corrector.hessian.is_faint)

    # The event.

    cdef void aim(self, const Point* point, int slack) noexcept nogil:
        self.aimed, self.aimed_scale = slack, self.scale(point, self.store.watched[slack // 2])

    cdef double error(self, Point* point) noexcept nogil:
        cdef int j = self.store.watched[self.aimed // 2], sign = -1 if self.aimed % 2 else 1
        if self.corrector.signs[j]:
            return sign * self.aimed_scale * point.coef[j]
        return self.bound(j, point.lambda_) - sign * self.store.product(j, point.rows.residuals)

    cdef double gradient(self, const Point* point, double* by_coef) noexcept nogil:
        cdef int i, j = self.store.watched[self.aimed // 2], sign = -1 if self.aimed % 2 else 1
        for i in range(self.store.n_active):
            by_coef[self.store.active[i]] = 0
        if self.corrector.signs[j]:
            by_coef[j] = sign * self.aimed_scale
            return 0
        self.corrector.add(sign, self.corrector.hessian.products_with(j), by_coef)
        return self.weights[j]
