from lars._linalg._scratch cimport Scratch


cdef struct Sums:
    # Over some terms, with u and v their bases' correlations now and at the target.
    double uu, uv, vv
    double price   # the sum of rank times squared penalty factor
    double spread  # the sum of the bases' squared coefficients, which magnify rounding errors


cdef class TermRule:
    cdef const Py_ssize_t[::1] family_starts, family, column_starts, columns
    cdef const Py_ssize_t[::1] basis_starts, basis_columns, place
    cdef const double[::1] basis, prices
    cdef double[::1] admissions
    cdef Scratch scratch
    cdef Sums* own
    cdef int* open  # the waiting terms
    cdef int n_open
    cdef signed char* passed  # per term: its family adds nothing to the model

    cdef void measure(self, const double* correlations, const double* target,
                      const signed char* signs) noexcept nogil
    cdef Sums family_sums(self, int term) noexcept nogil
    cdef int list_columns(self, int term, int* out) noexcept nogil
    cdef int highest(self, double lambda_, double noise, double most_noise) noexcept nogil
    cdef void settle(self, int term, double lambda_, bint admitted) noexcept nogil
    cdef double target_score(self, int term) noexcept nogil
    cdef (double, double) crossing(self, int term, double lambda_) noexcept nogil
