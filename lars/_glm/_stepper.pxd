from lars._glm._corrector cimport Corrector, Point
from lars._glm._dual_screen cimport DualScreen
from lars._glm._rule cimport EventRule, Slack
from lars._linalg._scratch cimport Scratch


cdef enum Care:
    ROUGH    # An old Hessian gives the tangent at the start, and a short step's end is estimated.
    REFINED  # Both tangents are refined.
    EXACT    # Each comes from its own point's Hessian.


cdef struct Aim:
    # Where a step is meant to end. The guess at its coefficients is in the corrector's `trial`.
    double lambda_
    int slack  # that is to be zero there, or -1 to keep to this lambda


cdef class CurvedStepper:
    cdef Corrector corrector
    cdef EventRule rule
    cdef DualScreen screen
    cdef Scratch scratch
    cdef Slack* at_start  # of the step in hand, which is the corrector's `here`
    cdef Slack* at_end    # and its `trial`
    cdef bint at_event    # The last step ended at one.
    cdef bint is_estimated  # the latest tangent
    cdef Aim aim
    cdef double lowest    # that lambda may go in the step in hand
    # What that step has had to resort to.
    cdef Care care
    cdef bint has_overshot
    cdef int n_pivots

    cdef int step(self, double floor) except -1 nogil
    cdef int measure(self, Point* point, Slack* slacks) except -1 nogil
    cdef int take_care(self, Care care) except -1 nogil

    cdef int choose_direction(self) except -1 nogil
    cdef int pivot(self, int slack) except -1 nogil
    cdef double lowest_lambda(self, double floor) noexcept nogil
    cdef void aim_along_tangent(self, double lambda_, int slack) noexcept nogil
    cdef void aim_halfway(self, double lambda_) noexcept nogil
    cdef int solve(self) except -1 nogil
    cdef bint only_ties_at_zero(self) noexcept nogil
    cdef int refocus(self) except -1 nogil
    cdef void aim_after_failure(self) noexcept nogil
    cdef int stands(self) except -1 nogil
    cdef bint may_dip(self) noexcept nogil
    cdef int reconsider(self) except -1 nogil
