"""The step loop of Efron, Hastie, Johnstone and Tibshirani (2004), Ann. Statist. 32, 407-451.

Columns z_j and the response have unit length. Along the path the correlations c = Z'(y - Zb) obey

    |c_j| <= lambda w_j,    with c_j = lambda w_j s_j on the active set,

for penalty weights w and signs s. Each step heads from the current fit straight for the least
squares fit on the active set (equation 2.22), so b, c and lambda all move linearly towards known
ends. It goes the share gamma of the way: until an inactive correlation meets its bound or, for
the Lasso, a coefficient meets zero. A backward path heads for a large `final_lambda` instead.

"The whole move" is the one with gamma = 1. The tableau holds it, as `direction`.

The kinds of path differ only in which columns are tied at a knot (`find_ties`), which of those
become active (`choose_direction`), and which events end a step (`next_knot`).
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, fabs, isnan, sqrt
from libc.string cimport memcmp, memcpy

from lars._linalg._active_set cimport (
    C_DRIFTED,
    C_FINISHED,
    C_FREE,
    C_IMPRECISE,
    C_RUNNING,
    DOWN,
    UP,
    ActiveSet,
)
from lars._linalg._scratch cimport take
from lars._linalg._tableau cimport DOUBTFUL, INDEPENDENT, Tableau

import numpy as np

from lars._base import _tolerances


cdef extern from "_core_loops.h" nogil:
    ctypedef const double* In "const double*"
    ctypedef struct Hits:
        int count, place
    ctypedef struct Move:
        double before, after, norm, nearest
    Hits measure_slack(int, double, double, double, double, In, In, In, In, double*)
    double ratio_test(int, bint, double, double, In, In, In, In, In, In, double*, double*)
    Hits find_events(int, double, In, In)
    Move move_fit(int, double, double, In, In, In, In, double*, double*)

cdef double IGNORED = _tolerances.IGNORED
cdef double NOISE_CEILING = _tolerances.NOISE_CEILING
cdef double EPSILON = _tolerances.EPSILON
cdef double FIT_NOISE = _tolerances.FIT_NOISE
cdef double RSS_CANCELLED = _tolerances.RSS_CANCELLED
cdef double SAME = _tolerances.SAME

cdef enum:
    C_LAR, C_LASSO, C_STAGEWISE, C_STEPWISE

cdef enum:
    PATIENCE = 64  # knots in a row that change nothing before the path counts as stuck

LAR, LASSO, STAGEWISE, STEPWISE = C_LAR, C_LASSO, C_STAGEWISE, C_STEPWISE


cdef class Stepper(ActiveSet):
    """Follows a path from a given knot, on the n columns of a tableau. Every array is (n,).

    `coef`, `signs` (of the step that led here; 0 for inactive), `correlations`, `lambda_` and
    `rss` describe the knot. An infinite `lambda_` means the start of a path, and an infinite
    weight keeps a column out. Tied columns are tried in `order`, by default their own.
    """

    def __init__(self, Tableau tableau, int kind, bint positive, double final_lambda, int max_rank,
                 double max_error, weights, const double[::1] coef, const signed char[::1] signs,
                 const double[::1] correlations, double lambda_, double rss,
                 const Py_ssize_t[::1] order=None):
        cdef int j
        super().__init__(tableau, weights, positive, final_lambda, max_rank, max_error)
        self.kind, self.lambda_, self.rss = kind, lambda_, rss
        self.coef = <double*>take(&self.scratch, self.n, sizeof(double))
        self.correlations = <double*>take(&self.scratch, self.n, sizeof(double))
        self.slacks = <double*>take(&self.scratch, self.n, sizeof(double))
        self.overshoots = <double*>take(&self.scratch, self.n, sizeof(double))
        self.leaves = <double*>take(&self.scratch, self.n, sizeof(double))
        self.waiting = <signed char*>take(&self.scratch, self.n, 1)
        self.order = <int*>take(&self.scratch, self.n, sizeof(int))
        with nogil:
            for j in range(self.n):
                self.order[j] = j if order is None else order[j]
                self.coef[j], self.correlations[j] = coef[j], correlations[j]
                self.set_sign(j, signs[j])
            self.resume()

    def waited(self):
        """The columns that were tied at a knot, but collinear."""
        cdef int j
        return [j for j in range(self.n) if self.waiting[j]]

    def run(self, int n_steps, double least_lambda, int stride, report):
        """Take up to `n_steps` steps, until `status` changes or lambda is down to `least_lambda`.

        Returns the coefficients and signs, (knots, n), and then lambda, Rss, arc length and whether
        the knot is redundant, (knots,). An Rss that has cancelled is NaN. After every `stride`
        steps, Ctrl-C is heeded and `report(stride)` is called.
        """
        cdef int k = 0
        coef, signs = np.empty((n_steps + 1, self.n)), np.empty((n_steps + 1, self.n), np.int8)
        table = np.empty((n_steps + 1, 4))
        self.coef_rows, self.sign_rows, self.knots = coef, signs, table
        with nogil:
            self.record(0)
            while k < n_steps and self.status == C_RUNNING and self.step():
                if self.lambda_ == 0 and not memcmp(&self.coef_rows[k, 0], self.coef, 8 * self.n):
                    # Only rounding was left, so the step before this one was the last.
                    memcpy(self.signs, &self.sign_rows[k, 0], self.n)
                k += 1
                self.record(k)
                self.mark_redundant(k)
                if self.lambda_ <= least_lambda:
                    break
                if k % stride == 0:
                    with gil:
                        PyErr_CheckSignals()
                        report(stride)
        table = table[:k + 1]
        return coef[:k + 1], signs[:k + 1], table[:, 0], table[:, 1], table[:, 2], table[:, 3]

    # One step.

    cdef void resume(self) noexcept nogil:
        """Bring the tableau to the given knot, and set `status`."""
        cdef int j
        self.status = C_IMPRECISE
        for j in range(self.n):
            self.l1_norm += fabs(self.coef[j])
            if self.signs[j] and not (self.tableau.active[j] or self.enter(j, self.signs[j])):
                return
        self.tableau.solve()
        self.status = C_RUNNING
        if self.lambda_ == INFINITY:
            # Start from the least squares fit on any unpenalized columns.
            self.gamma, self.rest, self.next_lambda = 1, 0, self.first_lambda()
            self.move()
            if self.lambda_ == 0:
                self.status = C_IMPRECISE if self.doubts_remain() else C_FINISHED

    cdef bint step(self) noexcept nogil:
        """Go to the next knot, or set `status` and return False."""
        cdef bint last
        self.status = C_IMPRECISE
        if not self.choose_direction():
            return False
        if self.final_lambda and not self.any_penalized():
            self.status = C_FINISHED
            return False
        last = not self.next_knot()
        self.move()
        if not last and self.only_rounding_is_left():
            last, self.lambda_ = True, 0
        if (last and self.doubts_remain()) or not self.is_accurate():
            return False
        if last:
            self.status = C_FINISHED
        elif self.tableau.drifted(self.l1_norm + self.tableau.direction_norm):
            self.status = C_DRIFTED
        else:
            self.status = C_RUNNING
        return True

    cdef void find_ties(self) noexcept nogil:
        """List the columns whose place in the active set is open at this knot.

        They are the inactive ones on their bound (2.9); for the Lasso, the active ones at zero
        (3.6); and for Stagewise, all active ones (3.12).
        """
        cdef int i
        cdef double near = NOISE_CEILING * self.l1_norm
        cdef double at_zero = 0 if self.kind == C_LASSO or self.kind == C_STAGEWISE else INFINITY
        cdef double elsewhere = 0 if self.kind == C_STAGEWISE else INFINITY
        cdef Hits close = measure_slack(
            self.n, self.lambda_, near, at_zero, elsewhere, &self.weights[0], self.coef,
            self.correlations, self.tableau.active, self.slacks)
        self.n_tied = 0
        if close.count == 1:  # The usual case, in which the order cannot matter.
            self.list_if_tied(close.place)
            return
        for i in range(self.n):
            if self.slacks[self.order[i]] <= near:
                self.list_if_tied(self.order[i])

    cdef void list_if_tied(self, int j) noexcept nogil:
        cdef int sign = self.signs[j]
        cdef double c = self.correlations[j], bound = self.lambda_ * self.weights[j]
        if sign == C_FREE:
            return
        self.sides[j] = 0
        if sign > 0 or self.negligible(bound - c, j):
            self.sides[j] |= UP
        if sign < 0 or not self.positive and self.negligible(bound + c, j):
            self.sides[j] |= DOWN
        if self.sides[j]:
            self.tied[self.n_tied] = j
            self.n_tied += 1

    cdef bint choose_direction(self) noexcept nogil:
        """Settle the active set, and with it the equiangular direction (2.6)."""
        cdef int i, j
        self.find_ties()
        if self.kind == C_LASSO or self.kind == C_STAGEWISE:
            if not self.project_into_cone():
                return False
        else:
            for i in range(self.n_tied):
                j = self.tied[i]
                if not self.admit(j, 1 if self.correlations[j] > 0 else -1):
                    return False
            self.tableau.solve()
        for i in range(self.n_tied):
            j = self.tied[i]
            if not self.signs[j] and self.rank_test(j) != INDEPENDENT:
                self.waiting[j] = True
        return True

    cdef bint next_knot(self) noexcept nogil:
        """Find gamma by the ratio test (2.13, 3.5, 3.17). False if nothing ends the step early.

        A quantity that is `slack` short of its limit now, and would be `overshoot` past it after
        the whole move, gets there at gamma = slack / (slack + overshoot).
        """
        cdef int j
        cdef double slack, overshoot, least, first_slack = 1, first_overshoot = 0
        cdef Hits soonest
        if self.kind == C_STEPWISE:
            self.gamma, self.rest, self.next_lambda = 1, 0, self.greatest_correlation()
            return self.next_lambda > 0
        least = ratio_test(
            self.n, self.positive, self.lambda_, self.final_lambda, &self.weights[0], self.coef,
            self.correlations, self.tableau.direction, self.tableau.active, self.leaves,
            self.slacks, self.overshoots)
        soonest = find_events(self.n, max(least, 0.0) * (1 + SAME), self.slacks, self.overshoots)
        if soonest.count == 1 and least < INFINITY and self.is_event(soonest.place):
            return self.aim(max(self.slacks[soonest.place], 0.0), self.overshoots[soonest.place])
        # Several columns are nearly tied, or the soonest is no event.
        for j in range(self.n):
            slack, overshoot = self.slacks[j], self.overshoots[j]
            if (slack * first_overshoot < first_slack * overshoot and overshoot > 0
                    and slack < INFINITY and self.is_event(j)):
                first_slack, first_overshoot = max(slack, 0.0), overshoot
        return self.aim(first_slack, first_overshoot)

    cdef bint is_event(self, int j) noexcept nogil:
        """Whether a column's overshoot is more than rounding, and can change the active set."""
        if self.signs[j]:
            return not self.negligible_at_end(self.overshoots[j], j)
        return self.will_cross(j)

    cdef bint aim(self, double slack, double overshoot) noexcept nogil:
        self.gamma, self.rest = slack / (slack + overshoot), overshoot / (slack + overshoot)
        self.next_lambda = self.rest * self.lambda_ + self.gamma * self.final_lambda
        return overshoot > 0

    cdef void move(self) noexcept nogil:
        """Update the fit (2.12) and the correlations (2.15)."""
        cdef int j
        cdef Move made = move_fit(
            self.n, self.gamma, self.rest, self.tableau.active, self.leaves,
            self.tableau.direction, self.tableau.rhs, self.coef, self.correlations)
        self.tableau.advance(self.gamma, self.rest)
        self.lambda_, self.l1_norm = self.next_lambda, 1 + made.norm
        self.rss -= made.before + made.after
        self.arc = sqrt(max(made.before - made.after, 0.0))
        if made.nearest <= NOISE_CEILING * self.l1_norm:
            for j in range(self.n):
                if self.leaves[j] and self.negligible(self.leaves[j] * self.coef[j], j):
                    self.coef[j] = 0

    cdef void set_sign(self, int j, int sign) noexcept nogil:
        self.signs[j] = sign
        self.leaves[j] = sign if self.kind == C_LASSO and self.penalized(j) else 0

    # Where the path starts and ends.

    cdef double first_lambda(self) noexcept nogil:
        return self.greatest_correlation()

    cdef double greatest_correlation(self) noexcept nogil:
        """The largest weighted correlation after the whole move (2.9); zero if none is left."""
        cdef int j
        cdef double greatest = 0, ratio
        for j in range(self.n):
            if not self.signs[j]:
                ratio = fabs(self.end_correlation(j)) / self.weights[j]
                if ratio > greatest and self.will_cross(j):
                    greatest = ratio
        return greatest

    cdef bint is_accurate(self) noexcept nogil:
        """Whether both rounding the coefficients and the tableau's own error are harmless."""
        return (not self.unsure and EPSILON * (self.l1_norm - 1) <= self.max_error
                and self.tableau.error_bound(self.l1_norm) <= IGNORED * self.max_error)

    cdef bint only_rounding_is_left(self) noexcept nogil:
        """Whether a forward step has as good as made its whole move, with no column to come."""
        return (not self.final_lambda
                and self.rest * self.arc < self.gamma * FIT_NOISE * self.l1_norm
                and self.greatest_correlation() == 0)

    cdef bint doubts_remain(self) noexcept nogil:
        """Whether a column is left out only because the tableau cannot see its correlation."""
        cdef int j
        for j in range(self.n):
            if (not self.signs[j] and self.weights[j] < INFINITY and self.rank_test(j) == DOUBTFUL
                    and self.negligible_at_end(fabs(self.end_correlation(j)), j)):
                return True
        return False

    cdef bint any_penalized(self) noexcept nogil:
        cdef int j
        for j in range(self.n):
            if self.penalized(j):
                return True
        return False

    # The record.

    cdef void record(self, int k) noexcept nogil:
        cdef double* knot = &self.knots[k, 0]
        cdef double rss = self.rss
        if rss <= RSS_CANCELLED * self.l1_norm * self.l1_norm:
            rss = self.tableau.rss()  # A residual loses half the digits that its square does.
            rss = rss if sqrt(rss) > RSS_CANCELLED * self.l1_norm else NAN
        memcpy(&self.coef_rows[k, 0], self.coef, self.n * sizeof(double))
        memcpy(&self.sign_rows[k, 0], self.signs, self.n)
        knot[0], knot[1] = self.lambda_, rss
        knot[2], knot[3] = self.arc, False
        self.needs_repair |= isnan(rss)

    cdef void mark_redundant(self, int k) noexcept nogil:
        """Flag a knot at which the path did not turn, or that ends a step of no length."""
        cdef double* old = &self.knots[k - 1, 0]
        cdef double* new = &self.knots[k, 0]
        if not memcmp(&self.sign_rows[k - 1, 0], self.signs, self.n) and old[0] > 0:
            old[3] = True
        elif new[0] == old[0] and self.kind != C_STEPWISE:
            new[3] = True
        else:
            self.n_idle = 0
            return
        self.needs_repair = True
        self.n_idle += 1
        if self.n_idle > PATIENCE:
            self.status = C_IMPRECISE
