/* What each pivot and step of _sweep.pyx does to every column. `active` holds 1 or 0. */
#include "_loops.h"

typedef struct {
    double reach;     /* the L1 norm of the active columns' target */
    double inflation; /* the greatest of theirs, or 0 */
} Pivoted;

/* Take a pivot's column a out of the diagonal and target, and hold a / sqrt|d| for later. */
LOOP Pivoted eliminate(int n, Input a, double d, double t, Input active, Output diagonal,
                       Output target, Output update) {
    double inverse = 1 / d, root = 1 / sqrt(fabs(d)), reach = 0;
    int64_t greatest = 0;
#pragma omp simd reduction(+ : reach) reduction(max : greatest)
    for (int i = 0; i < n; i++) {
        target[i] -= a[i] * (t * inverse);
        diagonal[i] -= a[i] * a[i] * inverse;
        update[i] = a[i] * root;
        reach += active[i] * fabs(target[i]);
        int64_t bits = to_bits(-diagonal[i]);
        greatest = bits > greatest ? bits : greatest;
    }
    return (Pivoted){reach, from_bits(greatest)};
}

/* Pass the share `gone` of the active columns' target on to `moved`. */
LOOP void move_target(int n, double gone, double left, Input active, Output target, Output moved) {
    for (int j = 0; j < n; j++) {
        moved[j] += active[j] * gone * target[j];
        target[j] *= active[j] * left + (1 - active[j]);
    }
}
