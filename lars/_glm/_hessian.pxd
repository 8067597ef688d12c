from lars._glm._loss cimport Loss, RowFit
from lars._glm._store cimport ColumnStore
from lars._linalg._scratch cimport Scratch


cdef class Hessian:
    cdef Loss loss
    cdef ColumnStore store
    cdef Scratch scratch
    cdef const double[::1] ridge
    cdef double damping
    cdef double* r  # column-major, with `room` rows
    cdef int room
    cdef double* diagonal   # of R'R, by column
    cdef double* eta        # where it was formed
    cdef double* curvature  # the loss's, there
    cdef double cost        # of forming it, as the store counts work
    cdef int newcomer       # the inactive column whose products are at hand, or -1
    cdef double* of_newcomer
    cdef bint is_newcomer_flat
    cdef bint is_faint      # The column last bordered adds to the others only in faded rows.
    cdef double* moves      # work space by row, which others may borrow between calls
    cdef double* taken
    cdef double* by_column
    cdef double* by_place

    cdef int form(self, const RowFit* fit) except -1 nogil
    cdef void solve(self, const double* vector, double* out) noexcept nogil
    cdef void products(self, double* out) noexcept nogil
    cdef double drift(self, const RowFit* fit) noexcept nogil
    cdef double effective_df(self) except -1 nogil
    cdef const double* products_with(self, int j) noexcept nogil
    cdef int spans(self, int j) except -1 nogil
    cdef int add(self, int j) except -1 nogil
    cdef void remove(self, int j) noexcept nogil

    cdef int make_room(self, int size) except -1 nogil
    cdef int fill_gram(self) except -1 nogil
    cdef bint border(self, int j, int k, double square) noexcept nogil
    cdef double residual_of(self, int j, int k, const double* coef) noexcept nogil
    cdef void solve_leading(self, int k, double* vector) noexcept nogil
