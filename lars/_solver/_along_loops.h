/* The pass of _along.pyx over every entry of a path. */
#include "_loops.h"

/* Find each row's sum of weights * |entries|. Return how often a column changes its sign. */
LOOP int64_t weigh_rows(int64_t n_rows, int p, Input weights, Input rows, Output norms) {
    int64_t crossings = 0;
    for (int64_t k = 0; k < n_rows; k++) {
        const double *row = rows + k * p, *before = k ? row - p : row;
        double norm = 0;
#pragma omp simd reduction(+ : norm, crossings)
        for (int j = 0; j < p; j++) {
            norm += weights[j] * fabs(row[j]);
            crossings += before[j] * row[j] < 0;
        }
        norms[k] = norm;
    }
    return crossings;
}
