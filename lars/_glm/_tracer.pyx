"""A whole curved path: the steps that change the active set, and the reason that they end.

The stepper stops at events, and also at plain lambdas, where the active set stays as it is. So the
end of each of its steps is held back as the pending point. That becomes a knot only when the next
step proves to have other signs: -1 or 1 for each active column, `FREE` if unpenalized, and else 0.

A path ends at lambda zero if the likelihood has a maximum. If some rows can be fitted perfectly it
has none, and the path ends once nothing is left to gain, as `Start` says.
"""

cimport cython
from libc.math cimport INFINITY, NAN
from libc.string cimport memcmp, memcpy

from lars._glm._corrector cimport Corrector, Point, run_out_of_precision
from lars._glm._rule cimport EventRule
from lars._glm._stepper cimport CurvedStepper
from lars._glm._store cimport ColumnStore
from lars._linalg._active_set cimport C_FREE
from lars._linalg._scratch cimport Scratch, release, take

import numpy as np

from lars._base import _tolerances
from lars._glm._corrector import PrecisionError


cdef extern from "_row_loops.h" nogil:
    void subtract_each(int, const double*, const double*, double*)
    double weighted_length(int, const double*, const double*)

cdef double ACCURACY = _tolerances.ACCURACY
cdef double STILL = _tolerances.STILL
# A tilted loss can lose its minimum at a positive lambda, and the path then creeps up on that. It
# ends where the tangent can be trusted for less than this share of lambda.
cdef double LEAST_TILTED_STEP = 1e-3
cdef double STUB = 1 / 16.0  # as a fall in lambda: too little to keep of an unfinished step

cdef enum:
    # A path is stuck after this many steps in a row that reach no knot, or hardly lower lambda.
    MOST_PLAIN_STEPS = 1000
    MOST_SHORT_STEPS = 32

cdef enum Ending:
    RUNNING, COMPLETE, SEPARATED, IMPRECISE

cdef enum:
    LAMBDA, DEVIANCE, ARC, DF, N_NUMBERS  # the columns of a table of knots

_ENDINGS = None, "complete", "separated", "imprecise"


@cython.final
cdef class Tracer:
    """Tracer(rule, start, tuning) follows the path from the corrector's `here`.

    `start` is a `Start`, which says where a path without a finite end may stop.
    """

    cdef EventRule rule
    cdef Corrector corrector
    cdef ColumnStore store
    cdef CurvedStepper stepper
    cdef Scratch scratch
    cdef Ending end
    cdef bint is_drained  # The last knot has been given out.
    cdef bint has_ridge
    cdef double least_lambda, least_deviance  # at which separation is next tested for
    cdef int n_plain, n_short  # steps in a row that reached no knot, or hardly lowered lambda
    cdef signed char[::1] is_separating
    # The pending point, and the signs of the step that led there. Those by column have shape (p,).
    cdef double* coef
    cdef signed char* signs
    cdef double[N_NUMBERS] numbers
    cdef signed char* next_signs
    cdef double* knot_eta  # at the last knot
    # The knots of the run in hand.
    cdef double[:, ::1] coef_rows, table
    cdef signed char[:, ::1] sign_rows
    cdef int n_rows

    def __init__(self, EventRule rule, start, tuning):
        cdef Point* here = rule.corrector.here
        cdef double noise = start.least_correlation
        cdef int j
        self.rule, self.corrector, self.store = rule, rule.corrector, rule.store
        self.coef = <double*>take(&self.scratch, self.store.p, sizeof(double))
        self.signs = <signed char*>take(&self.scratch, self.store.p, 1)
        self.next_signs = <signed char*>take(&self.scratch, self.store.p, 1)
        self.knot_eta = <double*>take(&self.scratch, self.store.n, sizeof(double))
        self.is_separating = np.zeros(self.store.p, np.int8)
        for j in start.separating:
            self.is_separating[j] = True
        here.lambda_ = rule.first_lambda(here, noise)
        here.noise = min(here.noise, rule.max_error / 4)
        self.has_ridge, self.least_deviance = start.has_ridge, start.least_deviance
        self.least_lambda = start.least_lambda(here.lambda_)
        memcpy(self.knot_eta, here.rows.eta, self.store.n * sizeof(double))
        self.hold(self.corrector.signs, self.store.n_active)
        if start.separating and self.numbers[<int>DEVIANCE] <= self.least_deviance:
            self.end = SEPARATED
        elif not here.lambda_:
            self.end = COMPLETE
        else:
            self.stepper = CurvedStepper(rule, tuning)

    def __dealloc__(self):
        release(&self.scratch)

    @property
    def ending(self):
        """None while there are more knots, and then "complete", "separated" or "imprecise"."""
        return _ENDINGS[self.end] if self.is_drained else None

    @property
    def first_lambda(self):
        """The lambda of the first knot, until `run` is called."""
        return self.numbers[<int>LAMBDA]

    @property
    def separating(self):
        return tuple(np.flatnonzero(self.is_separating).tolist())

    @property
    def ratios(self):
        """Each active column's correlation over lambda, of shape (p,)."""
        return np.array(<double[:self.store.p]>self.corrector.ratios)

    def run(self, int n_steps, double least_lambda):
        """Take up to `n_steps` steps, or down to `least_lambda`, or for a few tenths of a second.

        Returns the knots' coefficients and signs, of shape (k, p), and their lambdas, deviances,
        arc lengths and Df under a ridge, of shape (k,). The first is the last of the run before.
        """
        cdef double pause = self.store.work + self.store.between_checks
        cdef int last = self.n_rows - 1
        coef = np.empty((n_steps + 1, self.store.p))
        signs, table = np.empty(coef.shape, np.int8), np.empty((n_steps + 1, N_NUMBERS))
        if self.n_rows:
            coef[0], signs[0] = self.coef_rows[last], self.sign_rows[last]
            table[0] = self.table[last]
        self.coef_rows, self.sign_rows, self.table = coef, signs, table
        self.n_rows = min(self.n_rows, 1)
        try:
            with nogil:
                while self.end == RUNNING and not self.has_enough(least_lambda, pause):
                    self.advance()
        except PrecisionError:
            self.end = IMPRECISE
        if self.end != RUNNING and not self.has_enough(least_lambda, INFINITY):
            if not self.is_stub():
                self.record()
            self.is_drained = True
        return coef[:self.n_rows], signs[:self.n_rows], *table[:self.n_rows].T

    cdef bint has_enough(self, double least_lambda, double pause) noexcept nogil:
        """Tell whether a run is full, has reached `least_lambda`, or has worked past `pause`."""
        return self.n_rows == self.table.shape[0] or (self.n_rows > 0 and (
            self.table[self.n_rows - 1, <int>LAMBDA] <= least_lambda or self.store.work > pause))

    cdef bint is_stub(self) noexcept:
        """Tell whether precision ran out just after a knot.

        The path is then all but upright, and the points since that knot cannot be found again.
        """
        return self.end == IMPRECISE and self.n_rows > 0 and not self.stepper.at_event and (
            self.numbers[<int>LAMBDA] > (1 - STUB) * self.table[self.n_rows - 1, <int>LAMBDA])

    # From steps to knots.

    cdef int advance(self) except -1 nogil:
        """Take one step. If it has other signs than the one before, that one ended at a knot."""
        cdef double before = self.numbers[<int>LAMBDA]
        cdef Point* here
        self.stepper.step(self.least_lambda)
        here = self.corrector.here
        self.n_short = self.n_short + 1 if here.lambda_ > (1 - ACCURACY) * before else 0
        self.n_plain = 0 if self.has_turned() else self.n_plain + 1
        if self.n_plain > MOST_PLAIN_STEPS or self.n_short > MOST_SHORT_STEPS:
            return run_out_of_precision()
        if not self.n_plain:
            self.record()
            memcpy(self.knot_eta, self.corrector.trial.rows.eta, self.store.n * sizeof(double))
        if self.has_ridge:
            self.corrector.refresh(here)
        self.hold(self.next_signs, self.corrector.hessian.effective_df() if self.has_ridge else NAN)
        if not here.lambda_:
            self.end = COMPLETE
        elif not self.has_ridge and self.is_endless():
            self.end = SEPARATED
        return 0

    cdef bint has_turned(self) noexcept nogil:
        """Find the signs of the step just taken, and compare them with the pending point's."""
        cdef int i, j
        cdef const double* start = self.corrector.trial.coef  # The stepper has swapped the points.
        memcpy(self.next_signs, self.corrector.signs, self.store.p)
        for i in range(self.store.n_active if self.rule.holds_signs else 0):
            j = self.store.active[i]
            if not (start[j] or self.corrector.here.coef[j] or self.next_signs[j] == C_FREE):
                self.next_signs[j] = 0  # A column that is zero at both ends was never in.
        memcpy(self.coef, start, self.store.p * sizeof(double))  # with zeros where columns left
        return memcmp(self.next_signs, self.signs, self.store.p) != 0

    cdef void hold(self, const signed char* signs, double df) noexcept nogil:
        """Make `here` the pending point."""
        cdef Point* here = self.corrector.here
        cdef double* moves = self.corrector.hessian.moves
        memcpy(self.coef, here.coef, self.store.p * sizeof(double))
        memcpy(self.signs, signs, self.store.p)
        subtract_each(self.store.n, here.rows.eta, self.knot_eta, moves)
        self.numbers[<int>LAMBDA], self.numbers[<int>DF] = here.lambda_, df
        self.numbers[<int>DEVIANCE] = self.corrector.loss.tilted_deviance(&here.rows)
        self.numbers[<int>ARC] = weighted_length(self.store.n, moves,
                                                 &self.corrector.loss.weights[0])

    cdef void record(self) noexcept nogil:
        """Make the pending point a knot."""
        memcpy(&self.coef_rows[self.n_rows, 0], self.coef, self.store.p * sizeof(double))
        memcpy(&self.sign_rows[self.n_rows, 0], self.signs, self.store.p)
        memcpy(&self.table[self.n_rows, 0], self.numbers, sizeof(self.numbers))
        self.n_rows += 1

    # Paths with no finite end.

    cdef int is_endless(self) except -1 nogil:
        """Test for separation if it is time to. If there is none, the next time is put off."""
        cdef Point* here = self.corrector.here
        cdef double floor = self.corrector.loss.least_deviance
        if self.corrector.loss.is_tilted and here.lambda_ * here.reach * LEAST_TILTED_STEP > 1:
            return True
        if here.lambda_ <= self.least_lambda:
            self.least_lambda = here.lambda_ / 100
        elif self.stepper.at_event and self.numbers[<int>DEVIANCE] <= self.least_deviance:
            self.least_deviance = floor + (self.least_deviance - floor) / 4
        else:
            return False
        if self.separates():
            return True
        self.corrector.refresh(here)
        return False

    cdef int separates(self) except -1 nogil:
        """Tell whether the active columns separate, in a direction that the rule allows."""
        cdef int i, j
        cdef Point* far = self.corrector.trial
        cdef const double* direction = self.corrector.step
        cdef double lowest = 0, greatest = 0
        self.corrector.copy(self.corrector.here.coef, far.coef)
        far.lambda_ = 0
        if self.corrector.descend(far, True):
            return False
        for i in range(self.store.n_active):
            j = self.store.active[i]
            if self.corrector.signs[j] != C_FREE:
                lowest, greatest = min(lowest, direction[j]), max(greatest, abs(direction[j]))
        if self.rule.positive and lowest < -STILL * greatest:
            return False
        self.corrector.mark_separating(&self.is_separating[0])
        return True
