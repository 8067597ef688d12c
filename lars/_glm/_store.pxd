from lars._linalg._scratch cimport Scratch


cdef enum Part:
    ACTIVE    # the columns in the model
    WATCHED   # the inactive ones that could enter soon
    INACTIVE  # all the inactive ones, watched or not


cdef struct Compressed:
    # A sparse matrix by its lines: line k has `values[starts[k]:starts[k + 1]]` at `places`.
    const Py_ssize_t* starts
    const int* places
    const double* values


cdef class ColumnStore:
    cdef readonly int n, p, n_active
    cdef int n_watched
    cdef int* active    # in the order of their arrival
    cdef int* place_of  # each column's place in `active`, or -1
    cdef int* watched   # in increasing order; a column stays here while it is active
    cdef readonly double work
    cdef double next_check, between_checks
    cdef Scratch scratch

    cdef double[::1, :] dense
    cdef int n_dense, n_dense_active, n_dense_near  # the slots: active, then watched, then others
    cdef int* slot_of  # each column's slot in `dense`, or -1 for a sparse one
    cdef int* column_in
    cdef double* by_slot
    cdef signed char* is_watched

    cdef list arrays  # which own the memory of the sparse part
    cdef int n_cells
    cdef Compressed by_cell, by_row, coding
    cdef const double[::1] means
    cdef double* of_cells

    cdef void append(self, int j) noexcept nogil
    cdef void remove(self, int j) noexcept nogil
    cdef void watch(self, int count) noexcept nogil
    cdef void combine(self, const double* coef, double* out) noexcept nogil
    cdef void correlate(self, Part part, const double* vector, double* out) noexcept nogil
    cdef void add_column(self, int j, double factor, double* out) noexcept nogil
    cdef double product(self, int j, const double* vector) noexcept nogil
    cdef int cross(self, const double* vectors, int count, double* out, int ld) except -1 nogil
    cdef int gram(self, const double* diagonal, double* out, int ld) except -1 nogil
    cdef int heed_interrupts(self) except -1 nogil

    cdef Compressed compressed(self, matrix) except *
    cdef void exchange(self, int slot, int other) noexcept nogil
    cdef void correlate_sparse(self, Part part, const double* vector, double* out) noexcept nogil
    cdef double cell_product(self, int cell, const double* vector) noexcept nogil
    cdef void add_cell(self, int cell, double factor, double* out) noexcept nogil
    cdef int dense_gram(self, const double* diagonal, double* out, int ld) except -1 nogil
    cdef int sparse_gram(self, const double* diagonal, double* out, int ld) except -1 nogil
    cdef void sparse_column(self, int place, const double* diagonal, const double* totals,
                            double whole, double* out) noexcept nogil


cdef double* allocate(Py_ssize_t count) except NULL nogil
cdef void deallocate(double* numbers) noexcept nogil
