from lars._linalg._scratch cimport Scratch


cdef enum RankTest:
    INDEPENDENT  # clear of the span of the active columns
    DOUBTFUL     # too close to it for this tableau to judge
    COLLINEAR    # inside it, as far as this tableau can see


cdef class Tableau:
    cdef readonly int size
    cdef int rank
    cdef bint exact
    cdef double direction_norm
    cdef double* direction
    cdef double* rhs
    cdef double* active  # 1 or 0, to multiply by
    cdef Scratch scratch

    cdef int allocate(self, int size) except -1
    cdef double* columns(self, int count) except NULL
    cdef RankTest rank_test(self, int j) noexcept nogil
    cdef bint enter(self, int j, double rhs) noexcept nogil
    cdef void leave(self, int j) noexcept nogil
    cdef void solve(self) noexcept nogil
    cdef void advance(self, double gamma, double rest) noexcept nogil
    cdef double rss(self) noexcept nogil
    cdef double inflation_of(self, int j) noexcept nogil
    cdef double noise(self, int j, double l1_norm, bint at_end) noexcept nogil
    cdef double error_bound(self, double l1_norm) noexcept nogil
    cdef bint drifted(self, double l1_norm) noexcept nogil
