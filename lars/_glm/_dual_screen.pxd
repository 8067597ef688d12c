from lars._glm._corrector cimport Point
from lars._glm._rule cimport EventRule
from lars._glm._store cimport ColumnStore
from lars._linalg._scratch cimport Scratch


cdef class DualScreen:
    cdef EventRule rule
    cdef ColumnStore store
    cdef Scratch scratch
    cdef const double* weights
    cdef int n_spare
    cdef double radius       # infinite while every candidate is watched
    cdef double* centre      # (n,)
    cdef double* clearances  # for each of the rule's candidates

    cdef bint covers(self, const Point* start, const Point* end) noexcept nogil
    cdef void focus(self, const Point* start, Point* end) noexcept nogil
    cdef double distance(self, const Point* start, const Point* end) noexcept nogil
    cdef double radius_for(self, int count, double least) noexcept nogil
