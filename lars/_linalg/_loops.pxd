# What a loop over vectors needs, to be vectorized well.

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define LARS_LOOP __attribute__((target_clones("avx2", "default"))) void
    #else
    #define LARS_LOOP void
    #endif
    """
    # An argument that shares no memory with the others.
    ctypedef double* Vector "double* __restrict"

    # In place of `void`: the function is compiled for AVX2 too, and the processor picks at load
    # time. Neither version fuses or reorders operations, so both give the same bits.
    ctypedef void Loop "LARS_LOOP"
