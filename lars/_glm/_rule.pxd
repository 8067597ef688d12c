from lars._glm._corrector cimport Corrector, Event, Point
from lars._glm._store cimport ColumnStore
from lars._linalg._scratch cimport Scratch


cdef struct Slack:
    # How far one of a rule's inequalities is from failing, in the units of a correlation.
    double value
    double slope      # along the tangent, for each unit by which lambda falls
    double tolerance  # A value within this of zero is tied.


cdef struct Crossing:
    int slack    # the first to reach zero along the tangent, or -1 if none does
    double fall  # in lambda, until then


cdef class EventRule(Event):
    cdef Corrector corrector
    cdef ColumnStore store
    cdef Scratch scratch
    cdef const int[::1] candidates
    cdef signed char[::1] was_collinear  # by column: when it was due to enter
    cdef readonly double max_error
    cdef int n_slacks, most_slacks
    cdef int aimed  # the slack whose event this is
    cdef bint holds_signs, positive

    cdef double first_lambda(self, Point* point, double noise) except -1 nogil
    cdef void measure(self, const Point* point, Slack* slacks) noexcept nogil
    cdef int next_pivot(self, const Point* point, const Slack* slacks) except -2 nogil
    cdef int pivot(self, Point* point, int slack) except -1 nogil
    cdef Crossing first_crossing(self, const Point* point, const Slack* slacks,
                                 double most_fall) noexcept nogil
    cdef void aim(self, const Point* point, int slack) noexcept nogil
    cdef void arrive(self, Point* point, const Slack* slacks) noexcept nogil
    cdef void find_clearances(self, const Point* point, double* out) noexcept nogil

    cdef double noise_at_zero(self, const Point* point) noexcept nogil
