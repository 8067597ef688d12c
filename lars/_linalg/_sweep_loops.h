/* What each pivot and step of _sweep.pyx does to every column. `active` holds 1 or 0. */
#include "_loops.h"

typedef struct {
    double direction_norm; /* the L1 norm of the active columns' direction */
    double inflation;      /* the greatest of theirs, or 0 */
} Pivoted;

/* Take a pivot's column a out of the diagonal and direction, and keep a / sqrt|d| for later. */
LOOP Pivoted eliminate(int n, Input a, double d, double t, Input active, Output diagonal,
                       Output direction, Output update) {
    double inverse = 1 / d, scale = 1 / sqrt(fabs(d)), direction_norm = 0;
    int64_t greatest = 0;
    SIMD_MIN_MAX(reduction(+ : direction_norm) reduction(max : greatest))
    for (int i = 0; i < n; i++) {
        direction[i] -= a[i] * (t * inverse);
        diagonal[i] -= a[i] * a[i] * inverse;
        update[i] = a[i] * scale;
        direction_norm += active[i] * fabs(direction[i]);
        int64_t bits = to_bits(-diagonal[i]);
        greatest = bits > greatest ? bits : greatest;
    }
    return (Pivoted){direction_norm, from_bits(greatest)};
}

/* Pass the share `gamma` of the active columns' direction on to `moved`. */
LOOP void shorten_direction(int n, double gamma, double rest, Input active, Output direction,
                            Output moved) {
    for (int j = 0; j < n; j++) {
        moved[j] += active[j] * gamma * direction[j];
        direction[j] *= active[j] * rest + (1 - active[j]);
    }
}
