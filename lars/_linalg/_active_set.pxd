from lars._linalg._scratch cimport Scratch
from lars._linalg._tableau cimport RankTest, Tableau


cdef enum Status:
    C_RUNNING    # more steps can follow
    C_FINISHED   # the path has reached its end
    C_DRIFTED    # go on from the last knot with a fresh tableau
    C_IMPRECISE  # the tableau cannot be trusted beyond the last knot

cdef enum:
    C_FREE = 2   # the sign of an active column that has no penalty and no constraint
    UP = 1       # bits of `sides`: the bounds that a tied column touches
    DOWN = 2


cdef class ActiveSet:
    cdef readonly Tableau tableau
    cdef readonly Status status
    cdef int n, max_rank, n_tied
    cdef bint positive
    cdef bint unsure  # a value passed for zero that a more precise tableau could tell from it
    cdef double final_lambda, max_error
    cdef double l1_norm  # of the coefficients, plus 1
    cdef const double[::1] weights
    cdef Scratch scratch
    cdef double* feasible  # a direction inside the cone, signed so that it is never negative
    cdef signed char* signs
    cdef signed char* sides
    cdef int* tied

    cdef void set_sign(self, int j, int sign) noexcept nogil
    cdef bint enter(self, int j, int sign) noexcept nogil
    cdef bint admit(self, int j, int sign) noexcept nogil
    cdef void leave(self, int j) noexcept nogil
    cdef bint project_into_cone(self) noexcept nogil
    cdef bint leave_cone_face(self) noexcept nogil
    cdef int first_to_gain(self) noexcept nogil
    cdef RankTest rank_test(self, int j) noexcept nogil
    cdef double overshoot(self, int j) noexcept nogil
    cdef bint will_cross(self, int j) noexcept nogil
    cdef bint negligible(self, double value, int j) noexcept nogil
    cdef bint negligible_at_end(self, double value, int j) noexcept nogil
    cdef bint is_noise(self, double value, int j, double l1_norm, bint at_end) noexcept nogil

    cdef inline double end_correlation(self, int j) noexcept nogil:
        """An inactive column's correlation after the whole move."""
        return self.tableau.direction[j]

    cdef inline bint penalized(self, int j) noexcept nogil:
        return self.signs[j] != 0 and self.signs[j] != C_FREE
