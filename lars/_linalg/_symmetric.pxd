cpdef void put_columns(double[::1, :] lower, const Py_ssize_t[::1] places,
                       const double[:, ::1] columns) noexcept nogil
cpdef exchange_places(double[::1, :] lower, const Py_ssize_t[::1] partners)
