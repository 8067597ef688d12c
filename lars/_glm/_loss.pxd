from lars._glm._store cimport ColumnStore


cdef struct RowFit:
    # The loss at one linear predictor. The solver owns these arrays, and keeps several such fits.
    double* eta        # (n,), with the offset
    double* residuals  # (n,): minus the gradient in eta, so with the prior weights in it
    # (n_curvature,): all that `multiply` needs. The Hessian in eta is diag(the first n of these),
    # less any positive semi-definite part that the rest describe. The solver may raise the first n.
    double* curvature


cdef class Loss:
    cdef readonly int n
    cdef readonly Py_ssize_t n_curvature  # n, unless a subclass needs more
    cdef readonly double least_deviance   # that of a perfect fit: zero, unless a subclass sets it
    cdef readonly double cost             # of `evaluate`, as so many columns times a vector
    cdef readonly bint is_tilted
    cdef readonly const double[::1] weights, offset
    cdef const double[::1] tilt           # times the weights

    # What a subclass must give. None of it knows of the tilt.
    cdef void evaluate(self, RowFit* fit) noexcept nogil
    cdef double deviance(self, const RowFit* fit) noexcept nogil
    cdef void multiply(self, const double* curvature, const double* vector,
                       double* out) noexcept nogil
    cdef double reach(self, const RowFit* fit, const double* moves) noexcept nogil

    # What it may replace.
    cdef int gram(self, const double* curvature, ColumnStore store, double* out,
                  int ld) except -1 nogil
    cdef void centre(self, double* moves) noexcept nogil
    cdef double extent(self, const double* moves) noexcept nogil
    cdef bint separates(self, const RowFit* fit) noexcept nogil

    # What the solver calls.
    cdef void evaluate_tilted(self, RowFit* fit) noexcept nogil
    cdef double tilted_deviance(self, const RowFit* fit) noexcept nogil
