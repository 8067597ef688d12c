# Work space that Python never sees. Wrapping it in arrays would cost a small fit a fifth of its
# time. Each piece is its own allocation, so that AddressSanitizer guards both its ends.

from cpython.mem cimport PyMem_Calloc, PyMem_Free


cdef enum:
    MOST_PIECES = 16


cdef struct Scratch:
    int count
    void* pieces[MOST_PIECES]


cdef inline void* take(Scratch* scratch, Py_ssize_t count, size_t size) except NULL:
    """Return `count` zeroed items."""
    cdef void* piece = PyMem_Calloc(count, size) if scratch.count < MOST_PIECES else NULL
    if piece == NULL:
        raise MemoryError()
    scratch.pieces[scratch.count] = piece
    scratch.count += 1
    return piece


cdef inline void release(Scratch* scratch) noexcept:
    while scratch.count:
        scratch.count -= 1
        PyMem_Free(scratch.pieces[scratch.count])
