from lars._linalg._scratch cimport Scratch


cdef enum Standing:
    INDEPENDENT  # clear of the span of the active columns
    DOUBTFUL     # too close to it for this tableau to judge
    COLLINEAR    # inside it, as far as this tableau can see


cdef class Tableau:
    cdef readonly int size
    cdef int rank
    cdef bint exact
    cdef double reach
    cdef double* target
    cdef double* pull
    cdef double* active  # 1 or 0, to multiply by
    cdef Scratch scratch

    cdef int allocate(self, int size) except -1
    cdef double* columns(self, int count) except NULL
    cdef Standing standing(self, int j) noexcept nogil
    cdef bint enter(self, int j, double pull) noexcept nogil
    cdef void leave(self, int j) noexcept nogil
    cdef void solve(self) noexcept nogil
    cdef void advance(self, double gone, double left) noexcept nogil
    cdef double rss(self) noexcept nogil
    cdef double inflation_of(self, int j) noexcept nogil
    cdef double noise(self, int j, double size, bint at_target) noexcept nogil
    cdef double blur(self, double size) noexcept nogil
    cdef bint drifted(self, double size) noexcept nogil
