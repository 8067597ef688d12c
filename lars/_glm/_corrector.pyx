"""Newton's method on the equations that hold along every curved path. For the active columns X,

    X' r(offset + X b) - ridge b = lambda ratios,

where r is the loss's residual. The Lasso's ratios are the signs times the penalty weights, and a
path by terms fixes its own as each term enters. An unpenalized column's is zero.

`correct` finishes a good guess. It can find lambda too, from the equation of an event: that is the
bordering of continuation methods (Allgower and Georg 1990, Numerical Continuation Methods).
`descend` starts from anywhere, with a line search (Boyd and Vandenberghe 2004, section 9.5).
`find_tangent` differentiates the equations by lambda.

An iteration costs two passes over X and the Hessian costs many, so an old Hessian is used for as
long as that is cheaper. It changes only how quickly the equations are met, never how closely.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, isfinite
from libc.string cimport memcpy, memset

from lars._glm._hessian cimport Hessian
from lars._glm._loss cimport Loss
from lars._glm._store cimport ACTIVE, WATCHED, INACTIVE, ColumnStore
from lars._linalg._active_set cimport C_FREE
from lars._linalg._scratch cimport release, take

import numpy as np

from lars._base import _tolerances


cdef extern from "_row_loops.h" nogil:
    double greatest_size(int, const double*)
    double greatest_ratio(int, const double*, const double*)
    double weighted_length(int, const double*, const double*)
    double dual_length(int, const double*, const double*)

cdef double FIT_NOISE = _tolerances.FIT_NOISE
cdef double FITTED_SURELY = _tolerances.FITTED_SURELY
cdef double NOISE = _tolerances.NOISE
cdef double SAME = _tolerances.SAME
cdef double SHORT_MOVE = _tolerances.SHORT_MOVE
cdef double STILL = _tolerances.STILL

cdef double SLOW = 1 / 8.0  # An iteration that leaves more of the error gets a new Hessian.
# Distances from the Hessian's point, as the loss measures their reach.
cdef double NEAR = 0.03  # Within this, the Hessian is as good as new.
cdef double STALE = 0.5  # Beyond this, it is formed anew whatever that costs.
cdef double ASTRAY = 2   # One correction, or one step of a descent, may go no further.
cdef double ENDLESS_MOVE = 1e12   # A tilted loss whose Newton step is so long has no minimum.
cdef double VAST_VARIANCE = exp(299)  # where the losses hold their exponentials back

cdef enum:
    MOST_CORRECTIONS = 24
    MOST_DESCENTS = 400


class PrecisionError(ValueError):
    """Double precision can take the work no further."""

    def __str__(self):
        return "This point cannot be solved for in double precision. Ask for a whole step."


cdef int run_out_of_precision() except -1 nogil:
    with gil:
        raise PrecisionError


cdef class Event:
    """One more equation, error = 0, which fixes lambda. The error is positive before the event."""

    cdef double error(self, Point* point) noexcept nogil:
        """Return the error at an evaluated point, in the units of a correlation."""
        return 0

    cdef double gradient(self, const Point* point, double* by_coef) noexcept nogil:
        """Write the error's derivatives by the active coefficients, and return that by lambda."""
        return 0


@cython.final
cdef class Corrector:
    """Corrector(loss, store, ridge, intercept, damping), standing at the point `here`.

    With an `intercept`, the store's last column is active, and that is its first coefficient.
    Otherwise no column is. `ridge` and `damping` are as in `Hessian`.
    """

    def __init__(self, Loss loss, ColumnStore store, ridge, intercept, double damping=0):
        cdef Py_ssize_t i, n = store.n, p = store.p
        cdef Point* point
        cdef double* by_column = <double*>take(&self.scratch, 6 * p, sizeof(double))
        self.loss, self.store, self.ridge = loss, store, ridge
        self.hessian = Hessian(loss, store, ridge, damping)
        self.signs = <signed char*>take(&self.scratch, p, 1)
        self.ratios, self.imbalance, self.step = by_column, by_column + p, by_column + 2 * p
        self.tangent, self.by_coef = by_column + 3 * p, by_column + 4 * p
        self.saved = by_column + 5 * p
        for i in range(2):
            point = &self.points[i]
            point.coef = <double*>take(&self.scratch, p, sizeof(double))
            point.correlations = <double*>take(&self.scratch, p, sizeof(double))
            point.direction = <double*>take(&self.scratch, p, sizeof(double))
            point.falls = <double*>take(&self.scratch, p, sizeof(double))
            point.rows.eta = <double*>take(&self.scratch, n, sizeof(double))
            point.rows.residuals = <double*>take(&self.scratch, n, sizeof(double))
            point.rows.curvature = <double*>take(&self.scratch, loss.n_curvature, sizeof(double))
        self.here, self.trial = &self.points[0], &self.points[1]
        self.offset_size, self.tolerance = greatest_size(n, &loss.offset[0]), INFINITY
        if intercept is not None:
            store.append(p - 1)
            self.signs[p - 1], self.here.coef[p - 1] = C_FREE, intercept
        with nogil:
            self.evaluate(self.here)
            self.refresh(self.here)

    def __dealloc__(self):
        release(&self.scratch)

    # Unpenalized fits, for Python to make at `here`.

    @property
    def coef(self):
        """The coefficients, of shape (p,). Setting them gives the next fit its start."""
        return np.array(<double[:self.store.p]>self.here.coef)

    @coef.setter
    def coef(self, const double[::1] coef):
        self.copy(&coef[0], self.here.coef)
        with nogil:
            self.evaluate(self.here)
            self.refresh(self.here)

    @property
    def is_active(self):
        return np.asarray(<signed char[:self.store.p]>self.signs) != 0

    @property
    def deviance(self):
        return self.loss.tilted_deviance(&self.here.rows)

    @property
    def noise(self):
        return self.here.noise

    def correlations(self):
        """Return every column's correlation, of shape (p,)."""
        with nogil:
            self.store.correlate(INACTIVE, self.here.rows.residuals, self.here.correlations)
        return np.array(<double[:self.store.p]>self.here.correlations)

    def admit(self, int j):
        """Make column j active with no penalty, unless it is collinear. Tell whether it joined."""
        return bool(self.enter(j, C_FREE, 0))

    def dismiss(self, int j):
        self.leave(j)

    def minimize(self):
        """Find the fit at lambda zero, where there must be one."""
        with nogil:
            self.descend(self.here, False)
        if greatest_ratio(self.store.n, self.here.rows.curvature,
                          &self.loss.weights[0]) >= VAST_VARIANCE:
            raise PrecisionError

    def maximize_likelihood(self):
        """Find the fit at lambda zero and return None, or return the columns that separate."""
        cdef bint exists
        cdef signed char[::1] marks = np.zeros(self.store.p, np.int8)
        with nogil:
            exists = self.descend(self.here, True)
        if exists:
            return None
        self.mark_separating(&marks[0])
        return np.flatnonzero(marks)

    # The active set, and vectors on it.

    cdef int enter(self, int j, signed char sign, double ratio) except -1 nogil:
        """Make column j active with a coefficient of zero, unless it is collinear."""
        if not self.hessian.add(j):
            return False
        self.signs[j], self.ratios[j] = sign, ratio
        return True

    cdef void leave(self, int j) noexcept nogil:
        self.hessian.remove(j)
        self.signs[j] = 0
        self.here.coef[j] = self.trial.coef[j] = 0

    cdef void copy(self, const double* source, double* target) noexcept nogil:
        cdef int i
        for i in range(self.store.n_active):
            target[self.store.active[i]] = source[self.store.active[i]]

    cdef void add(self, double factor, const double* source, double* target) noexcept nogil:
        cdef int i
        for i in range(self.store.n_active):
            target[self.store.active[i]] += factor * source[self.store.active[i]]

    cdef double inner(self, const double* first, const double* second) noexcept nogil:
        cdef int i
        cdef double total = 0
        for i in range(self.store.n_active):
            total += first[self.store.active[i]] * second[self.store.active[i]]
        return total

    cdef double greatest(self, const double* vector) noexcept nogil:
        """The greatest size of an entry, or infinity if one is NaN."""
        cdef int i
        cdef double size, greatest = 0
        for i in range(self.store.n_active):
            size = fabs(vector[self.store.active[i]])
            if not size <= greatest:
                greatest = size if size > greatest else INFINITY
        return greatest

    # The equations at a point.

    cdef void evaluate(self, Point* point) noexcept nogil:
        """Find the rows and the active columns' correlations, from the coefficients."""
        memcpy(point.rows.eta, &self.loss.offset[0], self.store.n * sizeof(double))
        self.store.combine(point.coef, point.rows.eta)
        self.loss.evaluate_tilted(&point.rows)
        self.store.work += self.loss.cost * self.store.n
        self.store.correlate(ACTIVE, point.rows.residuals, point.correlations)
        self.n_evaluations += 1
        point.serial = self.n_evaluations

    cdef double balance(self, Point* point) noexcept nogil:
        """Evaluate a point, find each equation's `imbalance`, and return the greatest."""
        cdef int i, j
        self.evaluate(point)
        for i in range(self.store.n_active):
            j = self.store.active[i]
            self.imbalance[j] = point.correlations[j] - (
                point.lambda_ * self.ratios[j] + self.ridge[j] * point.coef[j])
        return self.greatest(self.imbalance)

    cdef double residual_length(self, const Point* point) noexcept nogil:
        return dual_length(self.store.n, point.rows.residuals, &self.loss.weights[0])

    cdef double noise_at(self, const Point* point) noexcept nogil:
        """The rounding error in a correlation: that of its sum, and what that of eta adds."""
        cdef int i, n = self.store.n
        cdef const double* weights = &self.loss.weights[0]
        cdef double of_eta, l1_norm = 0
        for i in range(self.store.n_active):
            l1_norm += fabs(point.coef[self.store.active[i]])
        of_eta = (1 + self.offset_size) * dual_length(n, point.rows.curvature, weights)
        of_eta += l1_norm * greatest_ratio(n, point.rows.curvature, weights)
        return NOISE * self.residual_length(point) + FIT_NOISE * of_eta

    cdef int refresh(self, const Point* point) except -1 nogil:
        """Make the Hessian that of an evaluated point."""
        if self.formed_at != point.serial:
            self.hessian.form(&point.rows)
            self.formed_at, self.hessian_is_due = point.serial, False
            self.n_corrections = self.n_iterations = 0
        return 0

    cdef void review_hessian(self, int n_iterations, double work) noexcept nogil:
        """Note a correction, in which an iteration took `work`, and decide on a new Hessian.

        Corrections take longer as the Hessian ages. Their mean cost, with a share of the Hessian's
        own, is least if it is replaced as soon as the latest correction costs more than that mean.
        """
        self.n_corrections += 1
        self.n_iterations += n_iterations
        self.hessian_is_due = (
            (n_iterations * self.n_corrections - self.n_iterations) * work > self.hessian.cost)

    # From a good guess.

    cdef int correct(self, Point* point, double tolerance, Event event) except -1 nogil:
        """Move a guess to the solution nearby, and tell whether there was one.

        With an `event`, lambda moves too. The aim is well within `tolerance`, however large
        rounding errors could be, unless they prove so.
        """
        cdef int iteration
        cdef long long bordered_at = -1
        cdef bint is_slow, has_stalled, is_fresh = False
        cdef double error, last_error = INFINITY, most_noise = 0, noise = 0, missed = 0
        cdef double drift, slope = 0, rise, work = 0, before = self.store.work
        for iteration in range(MOST_CORRECTIONS):
            error = self.balance(point)
            if event is not None:
                missed = event.error(point)
                error = max(error, fabs(missed))
            if not (isfinite(error) and isfinite(missed)):
                return False
            if not iteration:
                work = self.store.work - before + <double>self.store.n_active ** 2
            is_slow = not error < SLOW * last_error
            if is_slow or not iteration:
                most_noise = self.noise_at(point)
                noise = min(most_noise, tolerance)
            has_stalled = is_fresh and not error < last_error / 2
            if error <= (8 * most_noise if has_stalled else noise / 2 if is_slow else noise / 8):
                point.noise, point.error = max(noise, 2 * error), error
                self.review_hessian(iteration, work)
                return True

            drift = self.hessian.drift(&point.rows) if is_slow or not iteration else 0
            if iteration and drift > ASTRAY:
                return False
            if is_fresh and error > 2 * last_error and error > 16 * most_noise:
                return False
            is_fresh = is_slow or drift > STALE or self.hessian_is_due
            if is_fresh:
                self.refresh(point)

            self.hessian.solve(self.imbalance, self.step)
            if event is not None:  # Go along the tangent too, as far as meets the event's equation.
                if bordered_at != self.formed_at:
                    bordered_at = self.formed_at
                    self.hessian.solve(self.ratios, self.tangent)
                    slope = -event.gradient(point, self.by_coef)
                    slope += self.inner(self.by_coef, self.tangent)
                if not slope < 0:  # The error does not fall through zero as lambda falls.
                    return False
                rise = (missed + self.inner(self.by_coef, self.step)) / slope
                self.add(-rise, self.tangent, self.step)
                point.lambda_ += rise
            self.add(1, self.step, point.coef)
            last_error = error
            self.store.heed_interrupts()
        return False

    cdef int find_tangent(self, Point* point, double share) except -1 nogil:
        """Solve (X' H X + ridge) direction = ratios, and find the watched columns' falls.

        H is the point's own. An old factor's answer is refined until the active columns' falls are
        right to within a `share` of the greatest ratio.
        """
        cdef int i, j
        cdef double last_error = self.greatest(self.ratios)
        cdef double error, allowed = share * last_error
        self.hessian.solve(self.ratios, point.direction)
        while True:
            point.extent = self.find_moves(point.direction)
            self.loss.multiply(point.rows.curvature, self.hessian.moves, self.hessian.taken)
            if self.formed_at == point.serial:
                error = 0
                self.copy(self.ratios, point.falls)
                break
            self.store.correlate(ACTIVE, self.hessian.taken, point.falls)
            for i in range(self.store.n_active):
                j = self.store.active[i]
                point.falls[j] += self.ridge[j] * point.direction[j]
                self.imbalance[j] = self.ratios[j] - point.falls[j]
            error = self.greatest(self.imbalance)
            if error <= SLOW * last_error:
                self.hessian.solve(self.imbalance, self.step)
                self.add(1, self.step, point.direction)
                if error <= allowed:
                    break
            else:
                self.refresh(point)
                self.hessian.solve(self.ratios, point.direction)
            last_error = error
        self.store.correlate(WATCHED, self.hessian.taken, point.falls)
        point.reach = self.loss.reach(&point.rows, self.hessian.moves)
        point.doubt = 2 * error  # Other columns' errors are combinations of these.
        return self.store.heed_interrupts()

    cdef void estimate_tangent(self, const Point* start, Point* end) noexcept nogil:
        """Give the end of a short step the tangent that it would have on a parabola.

        The chord's slope is then the mean of those at the two ends. This takes no pass over X.
        """
        cdef int i, j
        cdef double fall = start.lambda_ - end.lambda_
        for i in range(self.store.n_active):
            j = self.store.active[i]
            end.direction[j] = 2 * (end.coef[j] - start.coef[j]) / fall - start.direction[j]
            end.falls[j] = start.falls[j]
        for i in range(self.store.n_watched):
            j = self.store.watched[i]
            end.falls[j] = 2 * (start.correlations[j] - end.correlations[j]) / fall - start.falls[j]
        end.doubt = start.doubt + 2 * (start.noise + end.noise) / fall
        end.doubt += (fall * start.reach) ** 2 * self.greatest(self.ratios)

    cdef double find_moves(self, const double* step) noexcept nogil:
        """Put a step's moves of eta into the Hessian's `moves`, and return their extent."""
        memset(self.hessian.moves, 0, self.store.n * sizeof(double))
        self.store.combine(step, self.hessian.moves)
        self.loss.centre(self.hessian.moves)
        return self.loss.extent(self.hessian.moves)

    # From anywhere.

    cdef int descend(self, Point* point, bint may_separate) except -1 nogil:
        """Move a point to the solution at its lambda, and tell whether there is one.

        A short Newton step proves that there is. If the steps stay long while the objective has
        stopped falling along them, the likelihood rises for ever (Albert and Anderson 1984). If it
        `may_separate` so, the answer is False, with that direction in `step`.
        """
        cdef int _, n_outward = 0, n = self.store.n
        cdef const double* weights = &self.loss.weights[0]
        cdef double extent, tolerance, descent, flat = 0
        self.balance(point)
        for _ in range(MOST_DESCENTS):
            if self.hessian.drift(&point.rows) > NEAR:
                self.refresh(point)
            self.hessian.solve(self.imbalance, self.step)
            extent = self.find_moves(self.step)
            if extent <= SHORT_MOVE:
                self.add(1, self.step, point.coef)
                self.copy(point.coef, self.saved)
                tolerance = min(SAME * self.residual_length(point), self.tolerance)
                if self.correct(point, tolerance, None):
                    point.noise = self.noise_at(point)
                    return True
                self.copy(self.saved, point.coef)
                self.balance(point)
                continue

            if not may_separate:  # It may be only rounding that asks for so long a step.
                point.noise, point.error = self.noise_at(point), self.greatest(self.imbalance)
                if point.error <= min(point.noise / 8, self.tolerance):
                    return True
            else:
                if not self.loss.is_tilted and self.loss.separates(&point.rows):
                    self.copy(point.coef, self.step)
                    return False
                flat = flat or FITTED_SURELY * max(
                    self.residual_length(point),
                    min(greatest_ratio(n, point.rows.curvature, weights), 1.0))
                descent = self.inner(self.step, self.imbalance)
                descent /= weighted_length(n, self.hessian.moves, weights)
                n_outward = n_outward + 1 if descent <= flat else 0
                if n_outward > 1 or (self.loss.is_tilted and extent > ENDLESS_MOVE):
                    return False
            self.search_line(point, extent)
        return run_out_of_precision()

    cdef int search_line(self, Point* point, double extent) except -1 nogil:
        """Take a share of a long `step`, along which the objective falls.

        It asks for slopes alone, which keep their accuracy where the objective's changes are lost.
        """
        cdef double reach = self.loss.reach(&point.rows, self.hessian.moves)
        cdef double first = self.inner(self.step, self.imbalance)
        cdef double share = ASTRAY / max(reach, ASTRAY)
        if not (isfinite(reach) and isfinite(extent)):
            return run_out_of_precision()
        self.copy(point.coef, self.saved)
        while True:
            self.add(share, self.step, point.coef)
            self.balance(point)
            self.store.heed_interrupts()
            if (share * extent <= SHORT_MOVE
                    or self.inner(self.step, self.imbalance) >= -first / 4):
                return 0
            self.copy(self.saved, point.coef)
            share /= 2

    cdef void mark_separating(self, signed char* marks) noexcept nogil:
        """Mark the columns with a real part in `step`. The last, the intercept's, is not one."""
        cdef int i, j
        cdef double least
        self.step[self.store.p - 1] = 0
        least = STILL * self.greatest(self.step)
        for i in range(self.store.n_active):
            j = self.store.active[i]
            marks[j] |= fabs(self.step[j]) > least
