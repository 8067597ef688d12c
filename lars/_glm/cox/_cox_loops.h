/* The vectorized passes of the Cox loss. */
#ifndef LARS_COX_LOOPS_H
#define LARS_COX_LOOPS_H

#include "_loss_loops.h"

/* The greatest of sign * x, for n >= 1. Eight separate maxima keep the processor busy. */
LOOP double greatest_of(int n, double sign, Input x) {
    double lanes[8], greatest = sign * x[0];
    int i = 0;
    for (int k = 0; k < 8; k++) lanes[k] = greatest;
    for (; i + 8 <= n; i += 8)
        for (int k = 0; k < 8; k++)
            lanes[k] = sign * x[i + k] > lanes[k] ? sign * x[i + k] : lanes[k];
    for (; i < n; i++) greatest = sign * x[i] > greatest ? sign * x[i] : greatest;
    for (int k = 0; k < 8; k++) greatest = lanes[k] > greatest ? lanes[k] : greatest;
    return greatest;
}

/* weights exp(eta - top) */
LOOP void risks_below(int n, double top, Input eta, Input weights, Output risks) {
    for (int i = 0; i < n; i++) risks[i] = weights[i] * exp_within(eta[i] - top, 600);
}

LOOP void invert_each(int n, Output x) {
    for (int i = 0; i < n; i++) x[i] = 1 / x[i];
}

#endif
