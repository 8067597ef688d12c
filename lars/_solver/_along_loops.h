/* What _along.pyx does to every entry of a path's row. */
#include "_loops.h"

/* Return the sum of weights * |values|. */
LOOP double weighted_norm(int n, Input weights, Input values) {
    double norm = 0;
#pragma omp simd reduction(+ : norm)
    for (int j = 0; j < n; j++)
        norm += weights[j] * fabs(values[j]);
    return norm;
}

/* Return the number of places at which two rows have opposite signs. */
LOOP int64_t count_crossings(int64_t n, Input row, Input next) {
    int64_t count = 0;
#pragma omp simd reduction(+ : count)
    for (int64_t j = 0; j < n; j++)
        count += row[j] * next[j] < 0;
    return count;
}

/* Set `scaled` to scale * row, and return its product with `means`. */
LOOP double scale_row(int n, Input scale, Input row, Input means, Output scaled) {
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (int j = 0; j < n; j++) {
        scaled[j] = scale[j] * row[j];
        total += scaled[j] * means[j];
    }
    return total;
}

typedef struct {
    double own, with_next; /* f' L f, and f' L g + g' L f */
    double size;           /* of what cancels in them */
} Quadratic;

/* Return the terms of a quadratic form between f and g, given their products with L. */
LOOP Quadratic quadratic_terms(int n, Input lengths, Input f, Input g, Input lf, Input lg) {
    double own = 0, with_next = 0, size = 0;
#pragma omp simd reduction(+ : own, with_next, size)
    for (int j = 0; j < n; j++) {
        own += f[j] * lf[j];
        with_next += f[j] * lg[j] + g[j] * lf[j];
        size += lengths[j] * fabs(f[j]);
    }
    return (Quadratic){own, with_next, size};
}
