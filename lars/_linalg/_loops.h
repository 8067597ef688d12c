/* What a loop over vectors needs to be vectorized well.
 *
 * Such loops are written in C because Cython cannot mark a sum as free to be reordered.
 */
#ifndef LARS_LOOPS_H
#define LARS_LOOPS_H

#include <float.h>
#include <math.h>
#include <stdint.h>

/* Compiled for AVX2 too, where the loader can pick the version that the processor runs. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define LOOP __attribute__((target_clones("avx2", "default"))) static
#else
#define LOOP static
#endif

/* Arguments that share no memory with the others. */
typedef const double *__restrict Input;
typedef double *__restrict Output;

#endif
