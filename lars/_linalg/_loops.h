/* What a loop over vectors needs to be vectorized well.
 *
 * Such loops are written in C because Cython cannot mark a sum as free to be reordered.
 */
#ifndef LARS_LOOPS_H
#define LARS_LOOPS_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Compiled for AVX2 too, where the loader can pick the version that the processor runs. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define LOOP __attribute__((target_clones("avx2", "default"))) static
#else
#define LOOP static
#endif

/* `omp simd` for a loop that finds a least or greatest value. MSVC's OpenMP 2.0 has no such
 * reduction, so there the loop is left unmarked. */
#if defined(_MSC_VER) && !defined(__clang__)
#define SIMD_MIN_MAX(clauses)
#else
#define PRAGMA(text) _Pragma(#text)
#define SIMD_MIN_MAX(clauses) PRAGMA(omp simd clauses)
#endif

/* Arguments that share no memory with the others. */
typedef const double *__restrict Input;
typedef double *__restrict Output;

/* A double's bits order non-negative numbers as they are ordered, above all negative ones.
 * clang vectorizes the least or greatest of such integers, but not that of doubles. */
static inline int64_t to_bits(double value) {
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double from_bits(int64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
