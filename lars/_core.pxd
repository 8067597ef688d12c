from lars._linalg._active_set cimport ActiveSet


cdef class Stepper(ActiveSet):
    cdef readonly double lambda_
    cdef readonly bint needs_repair  # some knot is redundant, or lacks its Rss
    cdef int kind, n_idle
    cdef double rss
    cdef double gamma, rest, next_lambda, arc  # the step in hand; `rest` is 1 - gamma
    cdef double* coef
    cdef double* correlations
    cdef double* slacks
    cdef double* overshoots
    cdef double* leaves  # the sign of a coefficient that leaves at zero, or else 0
    cdef signed char* waiting  # per column: it was tied at a knot, but collinear
    cdef int* order  # in which tied columns are tried
    cdef double[:, ::1] coef_rows, knots  # the piece of path in hand, with a row for each knot
    cdef signed char[:, ::1] sign_rows

    # What a variant may answer in its own way.
    cdef bint choose_direction(self) noexcept nogil
    cdef bint next_knot(self) noexcept nogil
    cdef double first_lambda(self) noexcept nogil

    cdef void resume(self) noexcept nogil
    cdef bint step(self) noexcept nogil
    cdef void find_ties(self) noexcept nogil
    cdef void list_if_tied(self, int j) noexcept nogil
    cdef bint is_event(self, int j) noexcept nogil
    cdef bint aim(self, double slack, double overshoot) noexcept nogil
    cdef void move(self) noexcept nogil
    cdef double greatest_correlation(self) noexcept nogil
    cdef bint is_accurate(self) noexcept nogil
    cdef bint only_rounding_is_left(self) noexcept nogil
    cdef bint doubts_remain(self) noexcept nogil
    cdef bint any_penalized(self) noexcept nogil
    cdef void record(self, int k) noexcept nogil
    cdef void mark_redundant(self, int k) noexcept nogil
