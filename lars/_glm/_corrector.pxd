from lars._glm._hessian cimport Hessian
from lars._glm._loss cimport Loss, RowFit
from lars._glm._store cimport ColumnStore
from lars._linalg._scratch cimport Scratch


cdef struct Point:
    # A solution of the active equations, or a guess at one. Arrays are by column, of shape (p,).
    double lambda_
    double* coef
    double* correlations  # X' residuals
    RowFit rows
    long long serial      # tells one evaluation from another
    double noise          # the rounding error in a correlation
    double error          # the greatest that is left in an equation
    # The path's tangent there, for each unit by which lambda falls.
    double* direction     # the coefficients' rise
    double* falls         # the correlations' fall
    double doubt          # in one of `falls`
    double extent, reach  # of eta's moves, as the loss judges them


cdef class Event:
    cdef double error(self, Point* point) noexcept nogil
    cdef double gradient(self, const Point* point, double* by_coef) noexcept nogil


cdef class Corrector:
    cdef Loss loss
    cdef readonly ColumnStore store
    cdef Hessian hessian
    cdef Scratch scratch
    cdef const double[::1] ridge
    cdef signed char* signs  # zero for an inactive column, and FREE for an unpenalized one
    cdef double* ratios      # of each active column's correlation to lambda
    cdef Point[2] points
    cdef Point* here         # the last point that was accepted
    cdef Point* trial
    cdef double* imbalance
    cdef double* step
    cdef double* tangent
    cdef double* by_coef
    cdef double* saved
    cdef double offset_size
    cdef double tolerance    # the most error that `descend` aims for, however great the noise
    cdef long long n_evaluations, formed_at
    cdef int n_corrections, n_iterations  # since the Hessian was formed
    cdef bint hessian_is_due

    cdef int enter(self, int j, signed char sign, double ratio) except -1 nogil
    cdef void leave(self, int j) noexcept nogil
    cdef void evaluate(self, Point* point) noexcept nogil
    cdef int refresh(self, const Point* point) except -1 nogil
    cdef int correct(self, Point* point, double tolerance, Event event) except -1 nogil
    cdef int descend(self, Point* point, bint may_separate) except -1 nogil
    cdef int find_tangent(self, Point* point, double share) except -1 nogil
    cdef void estimate_tangent(self, const Point* start, Point* end) noexcept nogil
    cdef void copy(self, const double* source, double* target) noexcept nogil
    cdef void add(self, double factor, const double* source, double* target) noexcept nogil
    cdef double inner(self, const double* first, const double* second) noexcept nogil
    cdef double greatest(self, const double* vector) noexcept nogil
    cdef double residual_length(self, const Point* point) noexcept nogil
    cdef void mark_separating(self, signed char* marks) noexcept nogil

    cdef double balance(self, Point* point) noexcept nogil
    cdef double noise_at(self, const Point* point) noexcept nogil
    cdef void review_hessian(self, int n_iterations, double work) noexcept nogil
    cdef double find_moves(self, const double* step) noexcept nogil
    cdef int search_line(self, Point* point, double extent) except -1 nogil


cdef int run_out_of_precision() except -1 nogil
