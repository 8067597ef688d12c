"""The columns that could have an event soon, so that a step need not look at the others.

At the dual point theta = residuals / lambda, a Lasso column is inside its bound while
|x_j' theta| < f_j. A unit column that is further inside than some radius stays so while theta moves
by less than that. This is the sphere test of El Ghaoui, Viallon and Rabbani (2012), Pacific J.
Optim. 8, 667-698, and is safe. The rule says how far inside each column is: its clearance.
"""

cimport cython
from libc.math cimport INFINITY

from lars._glm._corrector cimport Point
from lars._glm._rule cimport EventRule
from lars._glm._store cimport INACTIVE
from lars._linalg._scratch cimport release, take


cdef extern from "_row_loops.h" nogil:
    double dual_length(int, const double*, const double*)
    double dual_distance(int, double, const double*, double, const double*, const double*)
    int count_within(int, double, const double*)

cdef double BULGE = 0.25  # how far a step's dual points may be from its chord, as a share of that
cdef double LEAST_RADIUS = 1e-3  # as a share of the dual point: it keeps tied columns well inside


@cython.final
cdef class DualScreen:
    """DualScreen(rule, tuning) tells the store what to watch: the active columns, and some spare.

    Where those would be half of the rule's candidates, it watches them all.
    """

    def __init__(self, EventRule rule, tuning):
        cdef int n_candidates = rule.candidates.shape[0]
        self.rule, self.store, self.weights = rule, rule.store, &rule.corrector.loss.weights[0]
        self.n_spare = max(tuning.least_watched, int(tuning.watched_share * n_candidates))
        if 2 * self.n_spare <= n_candidates:
            self.centre = <double*>take(&self.scratch, self.store.n, sizeof(double))
        self.clearances = <double*>take(&self.scratch, n_candidates, sizeof(double))

    def __dealloc__(self):
        release(&self.scratch)

    cdef double distance(self, const Point* start, const Point* end) noexcept nogil:
        return dual_distance(self.store.n, 1 / start.lambda_, start.rows.residuals,
                             1 / end.lambda_, end.rows.residuals, self.weights)

    cdef bint covers(self, const Point* start, const Point* end) noexcept nogil:
        """Tell whether the columns that are not watched stay clear all through a step."""
        cdef int n = self.store.n
        if self.radius == INFINITY:
            return True
        if not end.lambda_:
            return False
        return BULGE * self.distance(start, end) + max(
            dual_distance(n, 1 / start.lambda_, start.rows.residuals, 1, self.centre, self.weights),
            dual_distance(n, 1 / end.lambda_, end.rows.residuals, 1, self.centre, self.weights),
        ) < self.radius

    cdef void focus(self, const Point* start, Point* end) noexcept nogil:
        """Choose anew, to cover a step and the next few. `end` gets all its correlations."""
        cdef int i, j, n = self.store.n, n_watched = 0, count = self.store.n_active + self.n_spare
        self.store.correlate(INACTIVE, end.rows.residuals, end.correlations)
        self.radius = INFINITY
        if end.lambda_ and 2 * count <= self.rule.candidates.shape[0]:
            for i in range(n):
                self.centre[i] = end.rows.residuals[i] / end.lambda_
            self.rule.find_clearances(end, self.clearances)
            self.radius = self.radius_for(count, max(
                (1 + 2 * BULGE) * self.distance(start, end),
                LEAST_RADIUS * dual_length(n, self.centre, self.weights)))
        for i in range(self.rule.candidates.shape[0]):
            j = self.rule.candidates[i]
            if not self.clearances[i] > self.radius or self.store.place_of[j] >= 0:
                self.store.watched[n_watched] = j
                n_watched += 1
        if n_watched == self.rule.candidates.shape[0]:
            self.radius = INFINITY
        self.store.watch(n_watched)

    cdef double radius_for(self, int count, double least) noexcept nogil:
        """Return a radius of `least` or more that holds about `count` clearances, by bisection."""
        cdef int _, n_candidates = self.rule.candidates.shape[0]
        cdef double middle, low = least, high = least
        while count_within(n_candidates, high, self.clearances) < count and 0 < high < INFINITY:
            low, high = high, 4 * high
        for _ in range(8 if high > low else 0):
            middle = (low + high) / 2
            if count_within(n_candidates, middle, self.clearances) < count:
                low = middle
            else:
                high = middle
        return low
