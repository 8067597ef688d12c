cdef struct Risks:
    # The rows' risks at one eta. The arrays lie in `RiskSets.n_numbers` doubles of the caller's.
    double* of_row    # (n,): weight exp(eta), on the scale of the row's span
    double* inverses  # (n_terms,): 1 / S, on the scale of the term's set
    double* top       # the greatest eta
    double* range     # the greatest eta less the least
    int* bands        # (n_spans,): a span's scale is exp(top - BAND band). NULL if all are 0.


cdef class RiskSets:
    cdef readonly int n, n_times, n_terms, n_sets, n_spans
    cdef readonly Py_ssize_t n_numbers
    cdef const double[::1] weights, term_weights
    cdef const int[::1] terms_by_time, span_of
    cdef const int[:, ::1] halves
    cdef double[::1] by_span

    cdef Risks risks_in(self, const double* numbers) noexcept nogil
    cdef Risks weigh(self, const double* eta, double* numbers) noexcept nogil
    cdef void average(self, Risks risks, const double* values, double* means) noexcept nogil
    cdef void accumulate(self, Risks risks, const double* by_term, double* out) noexcept nogil
    cdef double log_sums(self, Risks risks, double* out) noexcept nogil

    cdef void find_bands(self, Risks risks, const double* eta) noexcept nogil
    cdef void sum_by_term(self, Risks risks, const double* values, double* sums) noexcept nogil
