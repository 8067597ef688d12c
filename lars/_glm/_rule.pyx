"""What the curved stepper knows of a kind of path: some inequalities, and what to do as each turns.

Each inequality has a slack, which is never negative on the path. An event is a slack reaching zero.
The rule then pivots: it changes the active set so that the path can go on. The slacks are numbered
from 0 to `n_slacks`, and keep their numbers until the next pivot or change of the watched columns.

A rule is also an `Event`: that the slack at which it was last aimed is zero.
"""

from libc.math cimport fabs

from lars._glm._corrector cimport Corrector, Event, Point
from lars._linalg._scratch cimport release

import numpy as np

from lars._base import _tolerances

cdef double NOISE = _tolerances.NOISE


cdef class EventRule(Event):
    """EventRule(corrector, candidates, max_error).

    `candidates` are the columns whose correlations it needs, in increasing order. No correlation
    may be wrong by more than `max_error`. A subclass sets `most_slacks`; `holds_signs` if a
    coefficient leaves at zero; and `positive` if none may be negative.
    """

    def __init__(self, Corrector corrector, candidates, double max_error):
        self.corrector, self.store, self.max_error = corrector, corrector.store, max_error
        self.candidates = np.ascontiguousarray(candidates, np.intc)
        self.was_collinear = np.zeros(self.store.p, np.int8)

    def __dealloc__(self):
        release(&self.scratch)

    def waited(self):
        """The columns that were tied at a knot, but collinear."""
        return tuple(np.flatnonzero(self.was_collinear).tolist())

    cdef double first_lambda(self, Point* point, double noise) except -1 nogil:
        """Return the lambda of the first event, or zero if every correlation is only `noise`."""
        return 0

    cdef void measure(self, const Point* point, Slack* slacks) noexcept nogil:
        """Set `n_slacks` and write them, from the watched columns' correlations and falls."""

    cdef int next_pivot(self, const Point* point, const Slack* slacks) except -2 nogil:
        """Return a tied slack that calls for a pivot, or -1 if the path can go on."""
        return -1

    cdef int pivot(self, Point* point, int slack) except -1 nogil:
        """Let columns enter or leave, for a slack that is tied at `point`."""
        return 0

    cdef Crossing first_crossing(self, const Point* point, const Slack* slacks,
                                 double most_fall) noexcept nogil:
        """Return the first event along the tangent, before lambda has fallen by `most_fall`."""
        return Crossing(-1, most_fall)

    cdef void aim(self, const Point* point, int slack) noexcept nogil:
        """Become the event that one slack is zero."""
        self.aimed = slack

    cdef void arrive(self, Point* point, const Slack* slacks) noexcept nogil:
        """Clear the rounding errors out of an accepted point, where the rule knows better."""

    cdef void find_clearances(self, const Point* point, double* out) noexcept nogil:
        """Write how far residuals / lambda can move before each candidate could have an event."""

    cdef double noise_at_zero(self, const Point* point) noexcept nogil:
        """The rounding error in a slack that follows an exact tangent down to lambda zero."""
        cdef int i
        cdef double travel = 0
        for i in range(self.store.n_active):
            travel += fabs(point.direction[self.store.active[i]])
        travel *= point.lambda_ * self.corrector.greatest(self.corrector.hessian.diagonal)
        return min(2 * point.noise + NOISE * travel, self.max_error / 4)
