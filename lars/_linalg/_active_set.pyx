"""Signed active columns on a tableau, and the choice among tied ones.

Where several columns are on their bounds at once, with signs s, the next move d of the
coefficients solves

    minimize |r - Z d|^2    subject to s_j d_j >= 0 for the tied columns,

with the other active columns free and the rest at zero. That is non-negative least squares, by the
active-set method of Lawson and Hanson (1974, Solving Least Squares Problems, chapter 23). The step
loop solves it at each knot, and `Refitter` once for a whole model. Equation numbers are those of
Efron et al. (2004).
"""

cimport cython
from libc.math cimport NAN, fabs

from lars._linalg._scratch cimport release, take
from lars._linalg._tableau cimport COLLINEAR, DOUBTFUL, INDEPENDENT, RankTest, Tableau

import numpy as np

from lars._base import _tolerances

cdef double NOISE = _tolerances.NOISE
cdef double IGNORED = _tolerances.IGNORED
cdef double NOISE_CEILING = _tolerances.NOISE_CEILING
cdef double EPSILON = _tolerances.EPSILON
cdef double CLEAR_TIE = _tolerances.CLEAR_TIE
cdef double RSS_CANCELLED = _tolerances.RSS_CANCELLED
cdef double SAME = _tolerances.SAME

cdef enum:
    C_NON_NEGATIVE = 1

RUNNING, FINISHED, DRIFTED, IMPRECISE = C_RUNNING, C_FINISHED, C_DRIFTED, C_IMPRECISE
NON_NEGATIVE, FREE = C_NON_NEGATIVE, C_FREE


cdef class ActiveSet:
    """Which of a tableau's n columns are active, and with what signs. Every array is (n,).

    The whole move is the one to correlations of `final_lambda` times the signed `weights`: on a
    forward path, to least squares. No more than `max_rank` columns are independent, and no
    correlation may be wrong by `max_error`.
    """

    def __init__(self, Tableau tableau, const double[::1] weights, bint positive,
                 double final_lambda, int max_rank, double max_error):
        self.tableau, self.n, self.weights = tableau, tableau.size, weights
        self.positive, self.final_lambda = positive, final_lambda
        self.max_rank, self.max_error, self.l1_norm = max_rank, max_error, 1
        self.feasible = <double*>take(&self.scratch, self.n, sizeof(double))
        self.signs = <signed char*>take(&self.scratch, self.n, 1)
        self.sides = <signed char*>take(&self.scratch, self.n, 1)
        self.tied = <int*>take(&self.scratch, self.n, sizeof(int))

    def __dealloc__(self):
        release(&self.scratch)

    cdef void set_sign(self, int j, int sign) noexcept nogil:
        self.signs[j] = sign

    cdef bint enter(self, int j, int sign) noexcept nogil:
        """Make column j active. False if the tableau cannot take it."""
        cdef double rhs = self.final_lambda * sign * self.weights[j] if self.final_lambda else 0
        if not self.tableau.exact and self.tableau.rank_test(j) != INDEPENDENT:
            return False
        self.set_sign(j, sign)
        return self.tableau.enter(j, rhs)

    cdef bint admit(self, int j, int sign) noexcept nogil:
        """Make column j active unless it is collinear. False if the tableau cannot tell."""
        return self.rank_test(j) == COLLINEAR or self.enter(j, sign)

    cdef void leave(self, int j) noexcept nogil:
        self.set_sign(j, 0)
        self.tableau.leave(j)

    # The choice among tied columns.

    cdef bint project_into_cone(self) noexcept nogil:
        """Find the best direction in which no tied coefficient moves against its sign (3.12).

        Columns are tried in their given order, so that rounding has no say in which of two equal
        columns enters. False if the tableau cannot tell, or if the method cycles.
        """
        cdef int i, j, _attempt
        for i in range(self.n_tied):
            j = self.tied[i]
            self.feasible[j] = max(self.signs[j] * self.tableau.direction[j], 0.0)
        for _attempt in range(16 * (4 + self.n_tied)):
            while self.leave_cone_face():
                pass
            j = self.first_to_gain()
            if j < 0:
                return True
            if not self.enter(j, 1 if self.end_correlation(j) > 0 else -1):
                return False
            self.feasible[j] = 0
            self.tableau.solve()
        return False

    cdef bint leave_cone_face(self) noexcept nogil:
        """Turn `feasible` towards the direction. If it meets a face, drop that face's column."""
        cdef int i, j, first = -1
        cdef double wanted, share, least = 1
        for i in range(self.n_tied):
            j = self.tied[i]
            wanted = self.signs[j] * self.tableau.direction[j]
            if self.signs[j] and self.negligible_at_end(wanted, j):
                if self.negligible_at_end(self.feasible[j], j):
                    share = 0
                else:
                    share = self.feasible[j] / (self.feasible[j] - min(wanted, 0.0))
                if first < 0 or share < least * (1 - SAME):
                    first, least = j, share
        for i in range(self.n_tied):
            j = self.tied[i]
            wanted = self.signs[j] * self.tableau.direction[j]
            self.feasible[j] += least * (wanted - self.feasible[j])
        if first >= 0:
            self.leave(first)
            self.tableau.solve()
        return first >= 0

    cdef int first_to_gain(self) noexcept nogil:
        """The first tied, inactive column that the present direction would take past its bound."""
        cdef int i, j
        for i in range(self.n_tied):
            j = self.tied[i]
            if (not self.signs[j] and self.sides[j] & (UP if self.end_correlation(j) > 0 else DOWN)
                    and self.will_cross(j)):
                return j
        return -1

    # Questions about one column, answered to within rounding.

    cdef RankTest rank_test(self, int j) noexcept nogil:
        cdef RankTest verdict
        if self.tableau.rank >= self.max_rank:
            return COLLINEAR
        verdict = self.tableau.rank_test(j)
        if verdict == COLLINEAR and not self.tableau.exact:
            # A column that is truly in the span has nothing left to explain.
            if not self.negligible_at_end(self.overshoot(j), j):
                return DOUBTFUL
        return verdict

    cdef double overshoot(self, int j) noexcept nogil:
        """How far an inactive correlation would be past its bound after the whole move."""
        cdef double c = self.end_correlation(j)
        cdef double bound = self.final_lambda * self.weights[j] if self.final_lambda else 0
        return (c if self.positive else fabs(c)) - bound

    cdef bint will_cross(self, int j) noexcept nogil:
        return (self.tableau.rank < self.max_rank
                and not self.negligible_at_end(self.overshoot(j), j)
                and self.rank_test(j) != COLLINEAR)

    cdef bint negligible(self, double value, int j) noexcept nogil:
        """Whether a value of column j at this knot is negative, or zero but for rounding."""
        return self.is_noise(value, j, self.l1_norm, False)

    cdef bint negligible_at_end(self, double value, int j) noexcept nogil:
        return self.is_noise(value, j, self.l1_norm + self.tableau.direction_norm, True)

    cdef bint is_noise(self, double value, int j, double l1_norm, bint at_end) noexcept nogil:
        if not value <= NOISE_CEILING * l1_norm:
            return False
        if value > 0 and value > self.tableau.noise(j, l1_norm, at_end):
            return False
        if self.tableau.exact:
            return value <= NOISE + IGNORED * max(self.max_error, EPSILON * l1_norm)
        if value > CLEAR_TIE * l1_norm:
            self.unsure = True
        return True


@cython.final
cdef class Refitter(ActiveSet):
    """Least squares on one model after another, paying only for the columns that differ.

    `tableau` is posed on the response, whose correlations with the columns are `xty`.
    """

    cdef const double[::1] xty

    def __init__(self, Tableau tableau, xty, int max_rank, double max_error):
        super().__init__(tableau, np.ones(tableau.size), True, 0, max_rank, max_error)
        self.xty = xty

    def refit(self, const signed char[::1] model, double[::1] coef, signed char[::1] signs):
        """Fit the columns that `model` marks FREE or NON_NEGATIVE.

        Fills `coef` and `signs`, sets `status`, and returns the Rss, or NaN if it has cancelled.
        """
        cdef int j
        cdef double rss = 1, l1_norm
        with nogil:
            self.status = C_RUNNING if self.fit_model(&model[0]) else C_IMPRECISE
            l1_norm = 1 + self.tableau.direction_norm
            if self.tableau.drifted(l1_norm) and self.status == C_RUNNING:
                self.status = C_DRIFTED
            for j in range(self.n):
                signs[j] = self.signs[j]
                coef[j] = self.tableau.direction[j] if signs[j] else 0
                rss -= coef[j] * self.xty[j]
                if self.negligible_at_end(fabs(coef[j]), j):
                    coef[j] = 0
            if self.unsure:
                self.status = C_IMPRECISE
        return rss if rss > RSS_CANCELLED * l1_norm * l1_norm else NAN

    cdef bint fit_model(self, const signed char* model) noexcept nogil:
        cdef int j
        self.n_tied = 0
        self.tableau.solve()
        for j in range(self.n):
            if self.signs[j] and not model[j]:
                self.leave(j)
        for j in range(self.n):
            if model[j] == C_NON_NEGATIVE:
                self.tied[self.n_tied], self.sides[j] = j, UP
                self.n_tied += 1
            elif model[j] and not self.signs[j] and not self.admit(j, C_FREE):
                return False
        self.tableau.solve()
        return self.project_into_cone()
