"""Points inside the steps of a curved path, where the active columns and their ratios are known.

The fraction of a step is that of its fall in lambda. Each point starts from the chord between the
nearest points that are known, and the path's own corrector finishes it.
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

    def __init__(self, Corrector corrector, coef, signs, lambdas, sizes, bint holds_signs):
        self.corrector, self.store, self.holds_signs = corrector, corrector.store, holds_signs
        self.coef, self.signs, self.lambdas, self.sizes = coef, signs, lambdas, sizes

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
        cdef bint is_formed = row == self.row or self.enter_step(row)
        if row != self.row or lambda_ >= here.lambda_:
            self.corrector.copy(&self.coef[row - 1, 0], here.coef)
            here.lambda_ = self.lambdas[row - 1]
        self.move_along_chord(row, lambda_, here.coef)
        here.lambda_, self.row = lambda_, row
        if not is_formed:
            self.corrector.evaluate(here)
            self.corrector.refresh(here)
        self.finish()
        if self.holds_signs:
            self.keep_signs(step)
        return 0

    cdef void move_along_chord(self, int row, double lambda_, double* coef) noexcept nogil:
        """Move coefficients at `here`'s lambda straight towards a knot's, as far as `lambda_`."""
        cdef double above = self.corrector.here.lambda_
        cdef double share = (above - lambda_) / (above - self.lambdas[row])
        self.corrector.add(-share, coef, coef)
        self.corrector.add(share, &self.coef[row, 0], coef)

    cdef int finish(self) except -1 nogil:
        cdef Point* here = self.corrector.here
        self.corrector.copy(here.coef, self.corrector.trial.coef)
        if not self.corrector.correct(here, SAME * self.corrector.residual_length(here), None):
            self.corrector.copy(self.corrector.trial.coef, here.coef)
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
