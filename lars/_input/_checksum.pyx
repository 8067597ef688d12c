"""A hash that tells whether an array has changed, at the speed of reading it."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset


cdef extern from "_checksum_loops.h" nogil:
    enum: LANES
    void absorb_bits(int64_t, const uint64_t*, uint64_t*)

cdef enum:
    BLOCK = 65536  # entries of a strided array that are copied at a time


def checksum(x):
    """Each state passes through a bijection per entry, so no single change can go unseen."""
    cdef uint64_t[LANES] state
    cdef Py_ssize_t start, height
    memset(state, 0, sizeof(state))
    if x.flags.forc:
        absorb(x.ravel("K"), state)
    else:
        height = max(1, BLOCK // x.shape[1])
        for start in range(0, x.shape[0], height):
            absorb(x[start:start + height].ravel("K"), state)
    return (<char*>state)[:sizeof(state)]


cdef void absorb(const double[::1] values, uint64_t* state) noexcept:
    if values.shape[0]:
        with nogil:
            absorb_bits(values.shape[0], <const uint64_t*>&values[0], state)
