"""The step loop of Efron, Hastie, Johnstone and Tibshirani (2004), for every kind of path.

Columns z_j and the response have unit length. Along the path the correlations c = Z'(y - Zb) obey

    |c_j| <= lambda w_j,    with c_j = lambda w_j s_j on the active set,

for penalty weights w and signs s. Each step heads from the current fit straight for the least
squares fit on the active set (equation 2.22), so b, c and lambda all move linearly towards known
targets. It ends when an inactive correlation meets its bound or, for the Lasso, a coefficient
meets zero. A backward path heads for the fit at a large lambda, `goal`, by the same rules.

The variants differ only in which columns are tied at a knot (`find_ties`), which of those become
active (`choose_direction`), and which events end a step (`next_knot`). A path by terms is LAR
with a `TermRule` to answer those questions.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, fabs, isnan, sqrt
from libc.string cimport memcmp, memcpy

from lars._linalg._scratch cimport Scratch, release, take
from lars._linalg._tableau cimport COLLINEAR, DOUBTFUL, INDEPENDENT, Standing, Tableau
from lars._terms cimport TermRule

import numpy as np

from lars._base import _tolerances


cdef extern from "_core_loops.h" nogil:
    ctypedef const double* In "const double*"
    ctypedef struct Hits:
        int count, place
    ctypedef struct Move:
        double before, after, norm, nearest
    Hits measure_slack(int, double, double, double, double, In, In, In, In, double*)
    double measure_gaps(int, bint, double, double, In, In, In, In, In, In, double*, double*)
    Hits find_events(int, double, In, In)
    Move move_fit(int, double, double, In, In, In, In, double*, double*)

cdef double NOISE = _tolerances.NOISE
cdef double IGNORED = _tolerances.IGNORED
cdef double NOISE_CEILING = _tolerances.NOISE_CEILING
cdef double EPSILON = _tolerances.EPSILON
cdef double CLEAR_TIE = _tolerances.CLEAR_TIE
cdef double FIT_NOISE = _tolerances.FIT_NOISE
cdef double RSS_CANCELLED = _tolerances.RSS_CANCELLED
cdef double SAME = _tolerances.SAME

cdef enum:
    C_LAR, C_LASSO, C_STAGEWISE, C_STEPWISE

cdef enum:
    C_RUNNING    # more steps can follow
    C_FINISHED   # the path has reached its end
    C_DRIFTED    # go on from the last knot with a fresh tableau
    C_IMPRECISE  # the tableau cannot be trusted beyond the last knot

cdef enum:
    C_FREE = 2   # the sign of an active column that has no penalty and no constraint
    UP = 1       # bits of `sides`: the bounds that a tied column touches
    DOWN = 2
    PATIENCE = 64  # knots in a row that change nothing before the path counts as stuck

LAR, LASSO, STAGEWISE, STEPWISE = C_LAR, C_LASSO, C_STAGEWISE, C_STEPWISE
RUNNING, FINISHED, DRIFTED, IMPRECISE = C_RUNNING, C_FINISHED, C_DRIFTED, C_IMPRECISE
FREE = C_FREE


@cython.final
cdef class Stepper:
    """Follows a path from a given knot.

    `coef`, `signs` (of the step that led here; 0 for inactive), `correlations`, `lambda_` and
    `rss` describe the knot. An infinite `lambda_` means the start of a path, and an infinite
    weight keeps a column out. No more than `max_rank` columns are independent, and the path
    stops before a correlation could be wrong by `max_error`. Tied columns are tried in `order`,
    by default their own.
    """

    cdef readonly Tableau tableau
    cdef TermRule terms  # None unless columns enter by terms
    cdef int n, kind, max_rank, n_tied, n_idle
    cdef bint positive
    cdef bint unsure  # a value passed for zero that a more precise tableau could tell from it
    cdef double goal, lambda_, rss, size, max_error
    cdef double gone, left, next_lambda, arc  # the step in hand
    cdef const double[::1] weights
    cdef Scratch scratch
    cdef double* coef
    cdef double* correlations
    cdef double* heading
    cdef double* gaps
    cdef double* overs
    cdef double* leaves  # the sign of a coefficient that leaves at zero, or else 0
    cdef signed char* signs
    cdef signed char* sides
    cdef signed char* waiting  # per column: it was tied at a knot, but collinear
    cdef int* tied
    cdef int* order  # in which tied columns are tried
    cdef double[:, ::1] coef_rows, knots  # the piece of path in hand, with a row for each knot
    cdef signed char[:, ::1] sign_rows
    cdef readonly int status
    cdef readonly bint untidy  # some knot is redundant, or lacks its Rss

    def __init__(self, Tableau tableau, int kind, bint positive, double goal, int max_rank,
                 double max_error, weights, const double[::1] coef, const signed char[::1] signs,
                 const double[::1] correlations, double lambda_, double rss,
                 TermRule terms=None, const Py_ssize_t[::1] order=None):
        cdef int j
        self.tableau, self.terms, self.n = tableau, terms, tableau.size
        self.kind, self.positive, self.goal = kind, positive, goal
        self.max_rank, self.max_error = max_rank, max_error
        self.weights, self.lambda_, self.rss = weights, lambda_, rss
        self.coef = <double*>take(&self.scratch, self.n, sizeof(double))
        self.correlations = <double*>take(&self.scratch, self.n, sizeof(double))
        self.heading = <double*>take(&self.scratch, self.n, sizeof(double))
        self.gaps = <double*>take(&self.scratch, self.n, sizeof(double))
        self.overs = <double*>take(&self.scratch, self.n, sizeof(double))
        self.leaves = <double*>take(&self.scratch, self.n, sizeof(double))
        self.signs = <signed char*>take(&self.scratch, self.n, 1)
        self.sides = <signed char*>take(&self.scratch, self.n, 1)
        self.waiting = <signed char*>take(&self.scratch, self.n, 1)
        self.tied = <int*>take(&self.scratch, self.n, sizeof(int))
        self.order = <int*>take(&self.scratch, self.n, sizeof(int))
        with nogil:
            for j in range(self.n):
                self.order[j] = j if order is None else order[j]
                self.coef[j], self.correlations[j] = coef[j], correlations[j]
                self.set_sign(j, signs[j])
            self.status = self.resume()

    def __dealloc__(self):
        release(&self.scratch)

    def waited(self):
        """The columns that were tied at a knot, but collinear."""
        cdef int j
        return [j for j in range(self.n) if self.waiting[j]]

    def run(self, int n_steps, int stride, report):
        """Take up to `n_steps` steps from the present knot, or fewer if `status` changes.

        Returns coefficients, signs, lambda, Rss, arc length and whether the knot is redundant, for
        each knot. An Rss that has cancelled is NaN. After every `stride` steps, Ctrl-C is heeded
        and `report(stride)` is called.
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
                if k % stride == 0:
                    with gil:
                        PyErr_CheckSignals()
                        report(stride)
        return coef[:k + 1], signs[:k + 1], *table[:k + 1].T

    def refit(self, const signed char[::1] model, double[::1] coef, signed char[::1] signs):
        """Least squares on the columns marked in `model`, non-negative for those marked 1.

        For a stepper that has taken no step. Fills `coef` and `signs`, and returns the Rss.
        Successive calls pay only for the columns that differ.
        """
        cdef int j
        cdef double rss = self.rss, size
        with nogil:
            self.status = C_RUNNING if self.fit_model(&model[0]) else C_IMPRECISE
            size = 1 + self.tableau.reach
            if self.tableau.drifted(size):
                self.status = max(self.status, <int>C_DRIFTED)
            for j in range(self.n):
                signs[j] = self.signs[j]
                coef[j] = self.tableau.target[j] if signs[j] else 0
                rss -= coef[j] * self.correlations[j]
                if self.negligible_at_target(fabs(coef[j]), j):
                    coef[j] = 0
            if self.unsure:
                self.status = C_IMPRECISE
        return rss if rss > RSS_CANCELLED * size * size else NAN

    # One step.

    cdef int resume(self) noexcept nogil:
        """Bring the tableau to the given knot."""
        cdef int j
        self.size = 1
        for j in range(self.n):
            self.size += fabs(self.coef[j])
            if self.signs[j] and not (self.tableau.active[j] or self.enter(j, self.signs[j])):
                return C_IMPRECISE
        self.tableau.solve()
        if self.lambda_ == INFINITY:
            # Start from the least squares fit on any unpenalized columns.
            self.gone, self.left = 1, 0
            self.next_lambda = (
                self.greatest_correlation() if self.terms is None else self.greatest_score())
            self.move()
            if self.lambda_ == 0:
                return C_IMPRECISE if self.doubts_remain() else C_FINISHED
        return C_RUNNING

    cdef bint step(self) noexcept nogil:
        """Go to the next knot, or set `status` and return False."""
        cdef bint last
        self.status = C_IMPRECISE
        if not (self.choose_direction() if self.terms is None else self.admit_families()):
            return False
        if self.goal and not self.any_penalized():
            self.status = C_FINISHED
            return False
        last = not (self.next_knot() if self.terms is None else self.next_family())
        self.move()
        if not last and self.only_rounding_is_left():
            last, self.lambda_ = True, 0
        if (last and self.doubts_remain()) or not self.keeps_promise():
            return False
        if last:
            self.status = C_FINISHED
        elif self.tableau.drifted(self.size + self.tableau.reach):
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
        cdef double near = NOISE_CEILING * self.size
        cdef double at_zero = 0 if self.kind == C_LASSO or self.kind == C_STAGEWISE else INFINITY
        cdef double elsewhere = 0 if self.kind == C_STAGEWISE else INFINITY
        cdef double* slack = self.gaps
        cdef Hits close = measure_slack(
            self.n, self.lambda_, near, at_zero, elsewhere, &self.weights[0], self.coef,
            self.correlations, self.tableau.active, slack)
        self.n_tied = 0
        if close.count == 1:  # The usual case, in which the order cannot matter.
            self.list_if_tied(close.place)
            return
        for i in range(self.n):
            if slack[self.order[i]] <= near:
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
            if not self.signs[j] and self.standing(j) != INDEPENDENT:
                self.waiting[j] = True
        return True

    cdef bint project_into_cone(self) noexcept nogil:
        """Find the best direction in which no tied coefficient moves against its sign (3.12).

        This is non-negative least squares by Lawson and Hanson's method. `heading` is a direction
        inside the cone, signed so that it is never negative. Columns are tried in their given
        order, so that rounding has no say in which of two equal columns enters.
        """
        cdef int i, j, _attempt
        for i in range(self.n_tied):
            j = self.tied[i]
            self.heading[j] = max(self.signs[j] * self.tableau.target[j], 0.0)
        for _attempt in range(PATIENCE + 16 * self.n_tied):
            while self.leave_cone_face():
                pass
            j = self.first_to_gain()
            if j < 0:
                return True
            if not self.enter(j, 1 if self.tableau.target[j] > 0 else -1):
                return False
            self.heading[j] = 0
            self.tableau.solve()
        return False

    cdef bint leave_cone_face(self) noexcept nogil:
        """Turn `heading` towards the target. If it meets a face of the cone, drop that column."""
        cdef int i, j, first = -1
        cdef double wanted, share, least = 1
        for i in range(self.n_tied):
            j = self.tied[i]
            wanted = self.signs[j] * self.tableau.target[j]
            if self.signs[j] and self.negligible_at_target(wanted, j):
                if self.negligible_at_target(self.heading[j], j):
                    share = 0
                else:
                    share = self.heading[j] / (self.heading[j] - min(wanted, 0.0))
                if first < 0 or share < least * (1 - SAME):
                    first, least = j, share
        for i in range(self.n_tied):
            j = self.tied[i]
            self.heading[j] += least * (self.signs[j] * self.tableau.target[j] - self.heading[j])
        if first >= 0:
            self.leave(first)
            self.tableau.solve()
        return first >= 0

    cdef int first_to_gain(self) noexcept nogil:
        """The first tied, inactive column that the present direction would take past its bound."""
        cdef int i, j
        for i in range(self.n_tied):
            j = self.tied[i]
            if (not self.signs[j] and self.sides[j] & (UP if self.tableau.target[j] > 0 else DOWN)
                    and self.will_cross(j)):
                return j
        return -1

    cdef bint next_knot(self) noexcept nogil:
        """Find how far to go (2.13, 3.5, 3.17). False if nothing happens before the target.

        A quantity that is `gap` short of its limit now, and would be `over` past it at the
        target, gets there after the share gap / (gap + over) of the way.
        """
        cdef int j
        cdef double gap, over, least, first_gap = 1, first_over = 0
        cdef Hits soonest
        cdef const double* gaps = self.gaps
        cdef const double* overs = self.overs
        if self.kind == C_STEPWISE:
            self.gone, self.left = 1, 0
            self.next_lambda = self.greatest_correlation()
            return self.next_lambda > 0
        least = measure_gaps(
            self.n, self.positive, self.lambda_, self.goal, &self.weights[0], self.coef,
            self.correlations, self.tableau.target, self.tableau.active, self.leaves, self.gaps,
            self.overs)
        soonest = find_events(self.n, max(least, 0.0) * (1 + SAME), gaps, overs)
        if soonest.count == 1 and least < INFINITY and self.is_event(soonest.place):
            return self.aim(max(gaps[soonest.place], 0.0), overs[soonest.place])
        # Several columns are nearly tied, or the soonest is no event.
        for j in range(self.n):
            gap, over = gaps[j], overs[j]
            if (gap * first_over < first_gap * over and over > 0 and gap < INFINITY
                    and self.is_event(j)):
                first_gap, first_over = max(gap, 0.0), over
        return self.aim(first_gap, first_over)

    cdef bint is_event(self, int j) noexcept nogil:
        """Whether a column's overshoot is more than rounding, and can change the active set."""
        if self.signs[j]:
            return not self.negligible_at_target(self.overs[j], j)
        return self.will_cross(j)

    cdef bint aim(self, double gap, double over) noexcept nogil:
        self.gone, self.left = gap / (gap + over), over / (gap + over)
        self.next_lambda = self.left * self.lambda_ + self.gone * self.goal
        return over > 0

    cdef void move(self) noexcept nogil:
        """Update the fit (2.12) and the correlations (2.15)."""
        cdef int j
        cdef Move made = move_fit(
            self.n, self.gone, self.left, self.tableau.active, self.leaves, self.tableau.target,
            self.tableau.pull, self.coef, self.correlations)
        self.tableau.advance(self.gone, self.left)
        self.lambda_, self.size = self.next_lambda, 1 + made.norm
        self.rss -= made.before + made.after
        self.arc = sqrt(max(made.before - made.after, 0.0))
        if made.nearest <= NOISE_CEILING * self.size:
            for j in range(self.n):
                if self.leaves[j] and self.negligible(self.leaves[j] * self.coef[j], j):
                    self.coef[j] = 0

    # The same questions for a path by terms.

    cdef bint admit_families(self) noexcept nogil:
        """Admit the family of highest score, for as long as one reaches lambda."""
        cdef int i, j, term, rank
        self.terms.measure(self.correlations, self.tableau.target, self.signs)
        while True:
            term = self.terms.highest(
                self.lambda_, NOISE * self.size, NOISE + IGNORED * self.max_error)
            if term < 0:
                self.tableau.solve()
                return True
            rank = self.tableau.rank
            for i in range(self.terms.list_columns(term, self.tied)):
                j = self.tied[i]
                if not self.admit(j, 1 if self.correlations[j] > 0 else -1):
                    return False
                self.waiting[j] = not self.signs[j]
            self.terms.settle(term, self.lambda_, self.tableau.rank > rank)

    cdef bint next_family(self) noexcept nogil:
        cdef int i
        cdef double gap, over, first_gap = 1, first_over = 0
        self.terms.measure(self.correlations, self.tableau.target, self.signs)
        for i in range(self.terms.n_open):
            gap, over = self.terms.crossing(self.terms.open[i], self.lambda_)
            if gap * first_over < first_gap * over and self.family_will_cross(self.terms.open[i]):
                first_gap, first_over = gap, over
        return self.aim(first_gap, first_over)

    cdef double greatest_score(self) noexcept nogil:
        cdef int i
        cdef double score, greatest = 0
        self.terms.measure(self.correlations, self.tableau.target, self.signs)
        for i in range(self.terms.n_open):
            score = self.terms.target_score(self.terms.open[i])
            if score > greatest and self.family_will_cross(self.terms.open[i]):
                greatest = score
        return greatest

    cdef bint family_will_cross(self, int term) noexcept nogil:
        cdef int i
        for i in range(self.terms.list_columns(term, self.tied)):
            if self.will_cross(self.tied[i]):
                return True
        return False

    # The active set.

    cdef bint enter(self, int j, int sign) noexcept nogil:
        """Make column j active. False if the tableau cannot take it."""
        cdef double pull = self.goal * sign * self.weights[j] if self.goal else 0
        if not self.tableau.exact and self.tableau.standing(j) != INDEPENDENT:
            return False
        self.set_sign(j, sign)
        return self.tableau.enter(j, pull)

    cdef bint admit(self, int j, int sign) noexcept nogil:
        """Make column j active unless it is collinear. False if the tableau cannot tell."""
        return self.standing(j) == COLLINEAR or self.enter(j, sign)

    cdef void leave(self, int j) noexcept nogil:
        self.set_sign(j, 0)
        self.tableau.leave(j)

    cdef inline void set_sign(self, int j, int sign) noexcept nogil:
        self.signs[j] = sign
        self.leaves[j] = sign if self.kind == C_LASSO and self.penalized(j) else 0

    cdef bint fit_model(self, const signed char* model) noexcept nogil:
        cdef int j
        self.n_tied = 0
        for j in range(self.n):
            if self.signs[j] and not model[j]:
                self.leave(j)
        for j in range(self.n):
            if model[j] == 1:
                self.tied[self.n_tied], self.sides[j] = j, UP
                self.n_tied += 1
            elif model[j] and not self.signs[j] and not self.admit(j, C_FREE):
                return False
        self.tableau.solve()
        return self.project_into_cone()

    # Questions about columns.

    cdef Standing standing(self, int j) noexcept nogil:
        cdef Standing standing
        if self.tableau.rank >= self.max_rank:
            return COLLINEAR
        standing = self.tableau.standing(j)
        if standing == COLLINEAR and not self.tableau.exact:
            # A column that is truly in the span has nothing left to explain.
            if not self.negligible_at_target(self.overshoot(j), j):
                return DOUBTFUL
        return standing

    cdef inline double overshoot(self, int j) noexcept nogil:
        """How far an inactive correlation would be past its bound at the target."""
        cdef double t = self.tableau.target[j]
        return (t if self.positive else fabs(t)) - (self.goal * self.weights[j] if self.goal else 0)

    cdef bint will_cross(self, int j) noexcept nogil:
        return (self.tableau.rank < self.max_rank
                and not self.negligible_at_target(self.overshoot(j), j)
                and self.standing(j) != COLLINEAR)

    cdef double greatest_correlation(self) noexcept nogil:
        """The largest weighted correlation at the target (2.9); zero if none is left."""
        cdef int j
        cdef double greatest = 0, ratio
        for j in range(self.n):
            if not self.signs[j]:
                ratio = fabs(self.tableau.target[j]) / self.weights[j]
                if ratio > greatest and self.will_cross(j):
                    greatest = ratio
        return greatest

    cdef bint keeps_promise(self) noexcept nogil:
        """Whether both rounding the coefficients and the tableau's own error are harmless."""
        return (not self.unsure and EPSILON * (self.size - 1) <= self.max_error
                and self.tableau.blur(self.size) <= IGNORED * self.max_error)

    cdef bint only_rounding_is_left(self) noexcept nogil:
        """Whether a forward step has ended as good as at its target, with no column to come."""
        return (not self.goal and self.left * self.arc < self.gone * FIT_NOISE * self.size
                and self.greatest_correlation() == 0)

    cdef bint doubts_remain(self) noexcept nogil:
        """Whether a column is left out only because the tableau cannot see its correlation."""
        cdef int j
        for j in range(self.n):
            if (not self.signs[j] and self.weights[j] < INFINITY and self.standing(j) == DOUBTFUL
                    and self.negligible_at_target(fabs(self.tableau.target[j]), j)):
                return True
        return False

    cdef bint any_penalized(self) noexcept nogil:
        cdef int j
        for j in range(self.n):
            if self.penalized(j):
                return True
        return False

    cdef inline bint penalized(self, int j) noexcept nogil:
        return self.signs[j] & 1  # -1 and 1 are odd

    cdef inline bint negligible(self, double value, int j) noexcept nogil:
        """Whether a value of column j at this knot is negative, or zero but for rounding."""
        return value <= NOISE_CEILING * self.size and self.is_noise(value, j, self.size, False)

    cdef inline bint negligible_at_target(self, double value, int j) noexcept nogil:
        cdef double size = self.size + self.tableau.reach
        return value <= NOISE_CEILING * size and self.is_noise(value, j, size, True)

    cdef bint is_noise(self, double value, int j, double size, bint at_target) noexcept nogil:
        if value > 0 and value > self.tableau.noise(j, size, at_target):
            return False
        if self.tableau.exact:
            return value <= NOISE + IGNORED * max(self.max_error, EPSILON * size)
        if value > CLEAR_TIE * size:
            self.unsure = True
        return True

    # The record.

    cdef void record(self, int k) noexcept nogil:
        cdef double* knot = &self.knots[k, 0]
        cdef double rss = self.rss
        if rss <= RSS_CANCELLED * self.size * self.size:
            rss = self.tableau.rss()  # A residual loses half the digits that its square does.
            rss = rss if sqrt(rss) > RSS_CANCELLED * self.size else NAN
        memcpy(&self.coef_rows[k, 0], self.coef, self.n * sizeof(double))
        memcpy(&self.sign_rows[k, 0], self.signs, self.n)
        knot[0], knot[1] = self.lambda_, rss
        knot[2], knot[3] = self.arc, False
        self.untidy |= isnan(rss)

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
        self.untidy = True
        self.n_idle += 1
        if self.n_idle > PATIENCE:
            self.status = C_IMPRECISE
