/* The one pass over four columns that each reflection of _householder.pyx takes. */
#include "_loops.h"

typedef struct {
    double a, b, c, d;
} Four;

/* Take multiples of v from the columns. Return their new products with `next`, times `tau`. */
LOOP Four reflect_four(int64_t m, Four times, Input v, Input next, double tau, Output columns,
                       int64_t ld) {
    double *a = columns, *b = a + ld, *c = b + ld, *d = c + ld;
    double with_a = 0, with_b = 0, with_c = 0, with_d = 0;
#pragma omp simd reduction(+ : with_a, with_b, with_c, with_d)
    for (int64_t i = 0; i < m; i++) {
        with_a += next[i] * (a[i] -= times.a * v[i]);
        with_b += next[i] * (b[i] -= times.b * v[i]);
        with_c += next[i] * (c[i] -= times.c * v[i]);
        with_d += next[i] * (d[i] -= times.d * v[i]);
    }
    return (Four){tau * with_a, tau * with_b, tau * with_c, tau * with_d};
}
