"""Predictor-corrector steps along a curved path (Park and Hastie 2007, JRSS B 69, 659-677).

The stepper is handed a `Corrector`, which solves the active equations for some loss, and an
`EventRule`, whose slacks must stay non-negative. It never asks which they are. One step:

1. Direction. The rule pivots on its tied slacks, until the path can go on.
2. Prediction. A ratio test on the tangent gives the next event. If eta would move far before
   that, the step aims at a plain lambda instead.
3. Correction. Newton's method solves for the point, and for the event's lambda with it.
4. Verdict. The step stands if no slack is negative there, and none can have been on the way.
   Otherwise it is aimed again, at what came first.

Tangents only aim and judge steps, and do not affect where the knots are. So they start rough, and
get more care only when a decision is too close to call.

A step here ends at an event or at a "plain" lambda, where nothing happens, so it can take several
to go from one knot to the next. The corrector keeps two points: `here` is the start of the step,
and `trial` is its end. They change places when the step stands, which leaves its start in `trial`.
A slack is tied if it is zero to within its tolerance. Only the columns that a `DualScreen` watches
have slacks. A point's `reach` and `extent` are those of `Loss`, for a fall of 1 in lambda.
"""

cimport cython

from lars._glm._corrector cimport Point, run_out_of_precision
from lars._glm._dual_screen cimport DualScreen
from lars._glm._rule cimport Crossing, EventRule, Slack
from lars._glm._store cimport WATCHED
from lars._linalg._scratch cimport release, take

from lars._base import _tolerances

cdef double SHORT_MOVE = _tolerances.SHORT_MOVE
# A cubic is above its Bezier control points, which lie on its end tangents a third of the way in.
# A step is cleared if those are positive a little further, since a slack is only nearly a cubic.
cdef double TANGENT_SHARE = 0.4
cdef double PARABOLIC = 0.25  # A step of less reach than this is nearly a parabola.
# The error that a tangent may have, as a share, by the care that a step is taken with.
cdef double[3] TANGENT_ERRORS = [1 / 16.0, 1 / 1024.0, 0]

cdef enum:
    MOST_ATTEMPTS = 100  # at one step
    NO_EVENT = -1


@cython.final
cdef class CurvedStepper:
    """CurvedStepper(rule, tuning) moves the corrector's `here` from one event to the next.

    `here` must be solved, at a positive lambda where no slack is negative.
    """

    def __init__(self, EventRule rule, tuning):
        self.rule, self.corrector, self.screen = rule, rule.corrector, DualScreen(rule, tuning)
        self.at_start = <Slack*>take(&self.scratch, rule.most_slacks, sizeof(Slack))
        self.at_end = <Slack*>take(&self.scratch, rule.most_slacks, sizeof(Slack))
        with nogil:
            self.screen.focus(self.corrector.here, self.corrector.here)
            self.measure(self.corrector.here, self.at_start)

    def __dealloc__(self):
        release(&self.scratch)

    cdef int step(self, double floor) except -1 nogil:
        """Move to the next event or to a point before it. A plain step does not pass `floor`."""
        cdef int _
        cdef Point* here = self.corrector.here
        cdef Point* end = self.corrector.trial
        cdef Crossing first
        self.care, self.has_overshot, self.n_pivots = ROUGH, False, 0
        self.choose_direction()
        self.lowest = self.lowest_lambda(floor)
        first = self.rule.first_crossing(here, self.at_start, here.lambda_ - self.lowest)
        self.aim_along_tangent(
            self.lowest if first.slack == NO_EVENT else here.lambda_ - first.fall, first.slack)
        for _ in range(MOST_ATTEMPTS):
            if self.aim.slack == NO_EVENT and not self.aim.lambda_ < here.lambda_:
                break
            if not self.solve():
                self.aim_after_failure()
            elif self.stands():
                self.rule.arrive(end, self.at_end)
                self.corrector.here, self.corrector.trial = end, here
                self.at_start, self.at_end = self.at_end, self.at_start
                self.at_event = self.aim.slack != NO_EVENT
                return 0
        return run_out_of_precision()

    cdef int measure(self, Point* point, Slack* slacks) except -1 nogil:
        """Find the tangent and the slacks, at a point that has its watched correlations."""
        if self.care == EXACT:
            self.corrector.refresh(point)
        self.corrector.find_tangent(point, TANGENT_ERRORS[<int>self.care])
        self.rule.measure(point, slacks)
        self.is_estimated = False
        return 0

    cdef int take_care(self, Care care) except -1 nogil:
        """Measure the start again, and use this care for the rest of the step."""
        self.care = care
        return self.measure(self.corrector.here, self.at_start)

    # 1. The direction.

    cdef int choose_direction(self) except -1 nogil:
        """Pivot until the tangent at `here` takes no tied slack below zero.

        One event needs one pivot. Any more is a close decision, and needs an exact tangent.
        """
        cdef int i, slack, n_pivots = 0, n_tied = 0
        for i in range(self.rule.n_slacks):
            n_tied += is_tied(&self.at_start[i])
        if n_tied > 1:
            self.take_care(EXACT)
        while n_pivots < 16 * (4 + n_tied) + self.rule.n_slacks * (not self.rule.holds_signs):
            slack = self.rule.next_pivot(self.corrector.here, self.at_start)
            if slack == NO_EVENT and not self.is_estimated:
                return 0
            if slack == NO_EVENT:
                self.take_care(self.care)
            elif n_pivots and self.care != EXACT:
                self.take_care(EXACT)
            else:
                self.pivot(slack)
                n_pivots += 1
        return run_out_of_precision()

    cdef int pivot(self, int slack) except -1 nogil:
        self.rule.pivot(self.corrector.here, slack)
        return self.measure(self.corrector.here, self.at_start)

    # 2. The prediction.

    cdef double lowest_lambda(self, double floor) noexcept nogil:
        """Return the least lambda to which the tangent can be trusted, not passing `floor`."""
        cdef Point* here = self.corrector.here
        cdef double lowest
        if here.lambda_ * here.extent <= SHORT_MOVE:
            return 0
        lowest = here.lambda_ - min(here.lambda_ / 2, 1 / here.reach)
        return floor if lowest < floor < here.lambda_ else lowest

    cdef void aim_along_tangent(self, double lambda_, int slack) noexcept nogil:
        """Guess that the step ends on the tangent at this lambda, with that slack at zero."""
        cdef Point* here = self.corrector.here
        self.aim = Aim(lambda_, slack)
        self.corrector.copy(here.coef, self.corrector.trial.coef)
        self.corrector.add(here.lambda_ - lambda_, here.direction, self.corrector.trial.coef)

    cdef void aim_halfway(self, double lambda_) noexcept nogil:
        self.aim_along_tangent((self.corrector.here.lambda_ + lambda_) / 2, NO_EVENT)

    # 3. The correction.

    cdef int solve(self) except -1 nogil:
        """Find the end of the step and its slacks, and tell whether there is such an end."""
        cdef Point* here = self.corrector.here
        cdef Point* end = self.corrector.trial
        cdef double tolerance = self.rule.max_error / 4
        cdef bint is_found
        end.lambda_ = self.aim.lambda_
        if self.aim.slack == NO_EVENT:
            is_found = self.corrector.correct(end, tolerance, None)
        else:
            self.rule.aim(here, self.aim.slack)
            is_found = self.corrector.correct(end, tolerance, self.rule)
        if not (is_found and self.lowest <= end.lambda_ < here.lambda_):
            return False
        if end.error > tolerance / 2:
            return run_out_of_precision()

        if self.screen.covers(here, end):
            self.rule.store.correlate(WATCHED, end.rows.residuals, end.correlations)
        else:
            self.refocus()
        if self.care == ROUGH and (here.lambda_ - end.lambda_) * here.reach < PARABOLIC:
            self.corrector.estimate_tangent(here, end)
            self.rule.measure(end, self.at_end)
            self.is_estimated = True
        else:
            self.measure(end, self.at_end)
        return self.aim.slack == NO_EVENT or self.lowest > 0 or not self.only_ties_at_zero()

    cdef bint only_ties_at_zero(self) noexcept nogil:
        """Tell whether the slacks that are tied at the end would all be so at lambda zero too.

        The event is then only rounding's version of the path's own end.
        """
        cdef int i
        cdef Slack* slack
        for i in range(self.rule.n_slacks):
            slack = &self.at_end[i]
            if is_tied(slack) and (
                    self.corrector.trial.lambda_ * abs(slack.slope) > 2 * slack.tolerance):
                return False
        return True

    cdef int refocus(self) except -1 nogil:
        """Watch other columns, and measure the start again for them."""
        cdef Point* here = self.corrector.here
        self.screen.focus(here, self.corrector.trial)
        self.rule.store.correlate(WATCHED, here.rows.residuals, here.correlations)
        return self.measure(here, self.at_start)

    cdef void aim_after_failure(self) noexcept nogil:
        """Aim at a plain lambda, below which no later attempt may go."""
        cdef double lambda_ = self.corrector.here.lambda_
        if self.aim.slack != NO_EVENT and not self.has_overshot:  # It may come later, or never.
            self.has_overshot = True
            self.aim_along_tangent(max(self.lowest, 3 * self.aim.lambda_ - 2 * lambda_), NO_EVENT)
        else:
            self.aim_halfway(self.aim.lambda_ if self.aim.lambda_ < lambda_ else self.lowest)
        self.lowest = self.aim.lambda_

    # 4. The verdict.

    cdef int stands(self) except -1 nogil:
        """Tell whether the step is right. If it is not, aim at something before its end."""
        cdef Point* here = self.corrector.here
        cdef Point* end = self.corrector.trial
        cdef int i, first = NO_EVENT
        cdef double share, back = 0  # from the end to the first event, along the chord
        self.lowest = end.lambda_
        for i in range(self.rule.n_slacks):
            if is_negative(&self.at_end[i]):
                if is_tied(&self.at_start[i]):
                    self.reconsider()
                    return False
                share = self.at_end[i].value / (self.at_end[i].value - self.at_start[i].value)
                if share >= back:
                    first, back = i, share
        if first != NO_EVENT:
            self.aim = Aim(end.lambda_ + back * (here.lambda_ - end.lambda_), first)
            self.corrector.add(-back, end.coef, end.coef)
            self.corrector.add(back, here.coef, end.coef)
            return False
        if not self.may_dip():
            return True
        if self.care == EXACT:
            self.aim_halfway(end.lambda_)
            return False
        self.take_care(REFINED if self.care == ROUGH else EXACT)
        self.measure(end, self.at_end)
        return self.stands()

    cdef bint may_dip(self) noexcept nogil:
        """Tell whether some slack could have gone below zero and come back, within the step."""
        cdef Point* here = self.corrector.here
        cdef Point* end = self.corrector.trial
        cdef int i
        cdef double fall = TANGENT_SHARE * (here.lambda_ - end.lambda_)
        cdef double noise = self.rule.noise_at_zero(here)
        cdef double early = fall * here.doubt - noise, late = fall * end.doubt - noise
        for i in range(self.rule.n_slacks):
            if not (max(self.at_start[i].value, 0.0) + fall * self.at_start[i].slope > early
                    and max(self.at_end[i].value, 0.0) - fall * self.at_end[i].slope > late):
                return True
        return False

    cdef int reconsider(self) except -1 nogil:
        """Deal with slacks that are tied at the start, and negative at the end.

        One that rises first has its event in between. One that the tangent leaves at zero is
        taken below by the path's curvature, so its column belongs on the other side.
        """
        cdef int i, level = NO_EVENT, n_wrong = 0
        cdef double lambda_ = self.corrector.trial.lambda_, noise
        self.take_care(EXACT)
        noise = 8 * self.rule.noise_at_zero(self.corrector.here)
        for i in range(self.rule.n_slacks):
            if is_tied(&self.at_start[i]) and is_negative(&self.at_end[i]):
                n_wrong += 1
                if level == NO_EVENT and (
                        (self.corrector.here.lambda_ - lambda_) * self.at_start[i].slope <= noise):
                    level = i
        if level != NO_EVENT:
            self.pivot(level)
            self.n_pivots += 1
            if self.n_pivots % (4 * n_wrong):  # Pivots that go round need a shorter step.
                self.aim_along_tangent(lambda_, NO_EVENT)
                return 0
        self.aim_halfway(lambda_)
        return 0


cdef inline bint is_tied(const Slack* slack) noexcept nogil:
    return slack.value <= slack.tolerance


cdef inline bint is_negative(const Slack* slack) noexcept nogil:
    return slack.value < -slack.tolerance
