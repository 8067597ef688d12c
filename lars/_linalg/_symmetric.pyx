"""Rearrange a symmetric matrix, of which only the lower triangle counts."""


cpdef void put_columns(double[::1, :] lower, const Py_ssize_t[::1] places,
                       const double[:, ::1] columns) noexcept nogil:
    """Put columns in some places."""
    cdef Py_ssize_t j, k
    for j in range(columns.shape[0]):
        for k in range(places.shape[0]):
            lower[max(j, places[k]), min(j, places[k])] = columns[j, k]
