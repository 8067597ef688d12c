/* What _squared_errors.pyx does to every entry of a path's row. */
#include "_loops.h"

/* Set `scaled` to a row times `scale`, and return its product with `means`. */
LOOP double scale_row(int n, Input row, Input scale, Input means, Output scaled) {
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
} Parabola;

/* Return a quadratic form on the line from f to g, given their products with L. */
LOOP Parabola parabola(int n, Input lengths, Input f, Input g, Input lf, Input lg) {
    double own = 0, with_next = 0, size = 0;
#pragma omp simd reduction(+ : own, with_next, size)
    for (int j = 0; j < n; j++) {
        own += f[j] * lf[j];
        with_next += f[j] * lg[j] + g[j] * lf[j];
        size += lengths[j] * fabs(f[j]);
    }
    return (Parabola){own, with_next, size};
}
