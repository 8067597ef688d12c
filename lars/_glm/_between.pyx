"""Points inside the steps of a curved path, where the active columns and their ratios are known.

The fraction of a step is that of its fall in lambda. Each point starts from a parabola through the
last two points solved and the step's end, and the path's own corrector finishes it.
"""

cimport cython
from libc.math cimport ceil

from lars._glm._corrector cimport Corrector, Point, run_out_of_precision
from lars._glm._store cimport ColumnStore
from lars._linalg._active_set cimport C_FREE

import numpy as np

from lars._base import _tolerances

cdef double ACCURACY = _tolerances.ACCURACY
cdef double SAME = _tolerances.SAME

cdef enum:
    FEW_CHANGES = 4  # to the active set. With more, a new Hessian costs less than updates.


@cython.final
cdef class Between:
    """Between(corrector, coef, signs, lambdas, sizes, holds_signs), for a path of k knots.

    `coef` and `signs` have shape (k, p), for the corrector's columns. An active column's ratio is
    its sign times its entry in `sizes`. `holds_signs` says that coefficients stop at zero.
    """

    cdef Corrector corrector
    cdef ColumnStore store
    cdef const double[:, ::1] coef
    cdef const signed char[:, ::1] signs
    cdef const double[::1] lambdas, sizes
    cdef bint holds_signs
    cdef int row  # at the end of the step in which `here` lies, or 0 if it is no guide
    cdef double[::1] earlier  # the coefficients that were solved before `here`, in the same step
    cdef double earlier_lambda

    def __init__(self, Corrector corrector, coef, signs, lambdas, sizes, bint holds_signs):
        self.corrector, self.store, self.holds_signs = corrector, corrector.store, holds_signs
        self.coef, self.signs, self.lambdas, self.sizes = coef, signs, lambdas, sizes
        self.earlier = np.zeros(self.store.p)

    def at(self, const double[::1] steps):
        """Return a row of coefficients for each fractional step. Rising steps are the quickest."""
        cdef int i, j
        found = np.empty((steps.shape[0], self.store.p))
        cdef double[:, ::1] rows = found
        with nogil:
            for i in range(steps.shape[0]):
                self.solve(steps[i])
                for j in range(self.store.p):
                    rows[i, j] = self.corrector.here.coef[j]
        return found

    cdef int solve(self, double step) except -1 nogil:
        cdef Point* here = self.corrector.here
        cdef int row = <int>ceil(step)
        cdef double below = self.lambdas[row]
        cdef double lambda_ = below + (row - step) * (self.lambdas[row - 1] - below)
        cdef double most_error = SAME * self.corrector.residual_length(here)
        cdef bint is_formed = row == self.row or self.enter_step(row)
        if row != self.row or lambda_ >= here.lambda_:
            self.corrector.copy(&self.coef[row - 1, 0], here.coef)
            here.lambda_ = self.earlier_lambda = self.lambdas[row - 1]
        self.row = row
        self.guess(lambda_)
        if not is_formed:
            self.corrector.evaluate(here)
            self.corrector.refresh(here)
        self.finish(most_error)
        if self.holds_signs:
            self.keep_signs(step)
        return 0

    cdef void guess(self, double lambda_) noexcept nogil:
        """Move `here` down to a lambda, by Newton's divided differences.

        With no earlier point, or one too near to show the bend, the parabola is a chord.
        """
        cdef int i, j
        cdef Point* here = self.corrector.here
        cdef const double* end = &self.coef[self.row, 0]
        cdef double behind = self.earlier_lambda - here.lambda_, fall = here.lambda_ - lambda_
        cdef double ahead = here.lambda_ - self.lambdas[self.row], slope, bend = 0
        for i in range(self.store.n_active):
            j = self.store.active[i]
            slope = (end[j] - here.coef[j]) / ahead if ahead else 0
            if 8 * behind > fall:
                bend = (slope - (here.coef[j] - self.earlier[j]) / behind) / (behind + ahead)
            self.earlier[j] = here.coef[j]
            here.coef[j] += fall * (slope - (ahead - fall) * bend)
        self.earlier_lambda, here.lambda_ = here.lambda_, lambda_

    cdef int finish(self, double most_error) except -1 nogil:
        """Correct the guess. If it is too poor, descend from the start of the step instead."""
        cdef Point* here = self.corrector.here
        cdef double first = self.lambdas[0] * self.corrector.greatest(self.corrector.ratios)
        cdef double tolerance = min(most_error, ACCURACY * first / 4)
        self.corrector.tolerance = ACCURACY * first / 2
        if not self.corrector.correct(here, tolerance, None) or here.error > most_error:
            self.corrector.copy(&self.coef[self.row - 1, 0], here.coef)
            self.corrector.descend(here, False)
        return 0

    cdef int enter_step(self, int row) except -1 nogil:
        """Make a step's columns the active ones. Tell whether the Hessian has kept up."""
        cdef int j, n_changes = 0
        cdef signed char sign
        cdef bint is_formed
        for j in range(self.store.p):
            n_changes += (self.signs[row, j] != 0) != (self.corrector.signs[j] != 0)
        is_formed = self.row > 0 and n_changes <= FEW_CHANGES
        for j in range(self.store.p):
            if self.corrector.signs[j] and not self.signs[row, j]:
                self.corrector.leave(j)
        for j in range(self.store.p):
            sign = self.signs[row, j]
            if sign and not self.corrector.signs[j] and not (
                    is_formed and self.corrector.hessian.add(j)):
                is_formed = False
                self.store.append(j)
            self.corrector.signs[j] = sign
            self.corrector.ratios[j] = 0 if sign == C_FREE else sign * self.sizes[j]
        return is_formed

    cdef int keep_signs(self, double step) except -1 nogil:
        """Give up the columns whose signs are wrong, as rounding in a flat direction can make them.

        As in Lawson and Hanson's method, the one to go is the first to reach zero on the way from
        `inside`, a point with the right signs.
        """
        cdef Point* here = self.corrector.here
        cdef int i, j, first, row = self.row
        cdef double share, least, correlation
        cdef double* inside = self.corrector.trial.direction  # which is otherwise unused
        self.corrector.copy(&self.coef[row, 0], inside)
        self.corrector.add(step - row, inside, inside)
        self.corrector.add(row - step, &self.coef[row - 1, 0], inside)
        while True:
            first, least = -1, 2
            for i in range(self.store.n_active):
                j = self.store.active[i]
                if here.coef[j] * self.corrector.ratios[j] < 0:
                    share = inside[j] / (inside[j] - here.coef[j])
                    if share < least:
                        first, least = j, share
            if first < 0:
                break
            self.corrector.add(-least, inside, inside)
            self.corrector.add(least, here.coef, inside)
            self.corrector.leave(first)
            self.corrector.copy(inside, here.coef)
            self.corrector.descend(here, False)
            self.row = 0

        for j in range(0 if self.row else self.store.p):
            if self.signs[row, j] and not self.corrector.signs[j]:
                correlation = self.signs[row, j] * self.store.product(j, here.rows.residuals)
                if correlation > here.noise + self.sizes[j] * (
                        here.lambda_ + ACCURACY * self.lambdas[0]):
                    return run_out_of_precision()
        return 0
