"""A hash that tells whether an array has changed, at the speed of reading it."""

from libc.stdint cimport uint64_t

cdef enum:
    LANES = 8       # independent states: a pair for each stream, to fill a vector register
    STREAMS = 4     # places read at once, which keeps more of the memory's pipeline full
    BLOCK = 65536   # entries of a strided array that are copied at a time


def checksum(x):
    """Each state passes through a bijection per entry, so no single change can go unseen."""
    cdef uint64_t[LANES] state = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef Py_ssize_t start, height
    if x.flags.forc:
        absorb(x.ravel("K"), state)
    else:
        height = max(1, BLOCK // x.shape[1])
        for start in range(0, x.shape[0], height):
            absorb(x[start:start + height].ravel("K"), state)
    return (<char*>state)[:sizeof(state)]


cdef void absorb(const double[::1] values, uint64_t* state) noexcept:
    cdef Py_ssize_t i, k, n = values.shape[0], run = n // LANES * 2
    cdef const uint64_t* bits
    cdef uint64_t[LANES] lanes
    if not n:
        return
    with nogil:
        bits = <const uint64_t*>&values[0]
        for k in range(LANES):
            lanes[k] = state[k]
        for i in range(n // LANES):
            for k in range(STREAMS):
                lanes[2 * k] = mix(lanes[2 * k] + bits[k * run + 2 * i])
                lanes[2 * k + 1] = mix(lanes[2 * k + 1] + bits[k * run + 2 * i + 1])
        for k in range(LANES):
            state[k] = lanes[k]
        for k in range(n % LANES):
            state[k] = mix(state[k] + bits[n - 1 - k])


cdef inline uint64_t mix(uint64_t a) noexcept nogil:
    a ^= a >> 29
    return a + (a << 17)
