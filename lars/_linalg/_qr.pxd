from lars._linalg._tableau cimport Tableau


cdef class QRTableau(Tableau):
    cdef double[::1, :] factor
    cdef Py_ssize_t[::1] order, place  # inverse permutations
    cdef double[::1] h, work
    cdef double* inflation  # per column, once it has been asked for
    cdef double* rotations  # the cosines and sines of a drop's rotations
    cdef bint tracks_inflation
    cdef int rows
    cdef bint solved
    cdef double residual  # length of the residual after the whole move, plus that of h

    cdef inline double* column(self, Py_ssize_t i) noexcept nogil:
        return &self.factor[0, i]

    cdef double distance(self, Py_ssize_t i) noexcept nogil
    cdef void exchange(self, Py_ssize_t i, Py_ssize_t k) noexcept nogil
    cdef void add_inflation(self, int k, double sign) noexcept nogil
    cdef void substitute(self, double* move) noexcept nogil
