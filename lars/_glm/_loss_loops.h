/* An exponential that compilers can vectorize, and the logistic and Poisson losses' passes.
 *
 * Each formula keeps its relative accuracy where a mean nears the edge of its range.
 */
#ifndef LARS_LOSS_LOOPS_H
#define LARS_LOSS_LOOPS_H

#include "_loops.h"

#define HALF_LOG_2 0.34657359027997264

/* e^x - 1 - x for |x| <= HALF_LOG_2, by its series, whose next term is below 1e-17. */
static inline double exp_tail(double x) {
    double x2 = x * x, x4 = x2 * x2;
    double low = (1. / 2 + x * (1. / 6)) + x2 * (1. / 24 + x * (1. / 120));
    double middle = (1. / 720 + x * (1. / 5040)) + x2 * (1. / 40320 + x * (1. / 362880));
    double high = (1. / 3628800 + x * (1. / 39916800))
                  + x2 * (1. / 479001600 + x * (1. / 6227020800.));
    return x2 * (low + x4 * (middle + x4 * high));
}

/* e^x, with x held within +-limit, which is at most 700. It is 2^k e^r for a whole k and a small r. */
static inline double exp_within(double x, double limit) {
    const double rounder = 6755399441055744.; /* Adding 1.5 * 2^52 leaves k in the last bits. */
    x = x > limit ? limit : x;
    x = x < -limit ? -limit : x;
    double shifted = x * 1.4426950408889634 + rounder, k = shifted - rounder;
    double r = (x - k * 0.693145751953125) - k * 1.4286068203094173e-06; /* log 2, in two parts */
    return (1 + (r + exp_tail(r))) * from_bits((int64_t)(((uint64_t)to_bits(shifted) + 1023) << 52));
}

/* log(1 + x) for x from 0 to 1. It is 2 atanh(s) for s = x / (2 + x), which is at most 1/3. */
static inline double log_1_plus(double x) {
    double s = x / (2 + x), z = s * s, z2 = z * z, z4 = z2 * z2;
    double first = (1. / 3 + z * (1. / 5)) + z2 * (1. / 7 + z * (1. / 9));
    double second = (1. / 11 + z * (1. / 13)) + z2 * (1. / 15 + z * (1. / 17));
    double third = (1. / 19 + z * (1. / 21)) + z2 * (1. / 23 + z * (1. / 25));
    double fourth = (1. / 27 + z * (1. / 29)) + z2 * (1. / 31 + z * (1. / 33));
    return 2 * (s + s * z * ((first + z4 * second) + z4 * z4 * (third + z4 * fourth)));
}

LOOP void logistic_rows(int n, double limit, Input y, Input weights, Input eta, Output residuals,
                        Output curvature) {
    for (int i = 0; i < n; i++) {
        double odds = exp_within(eta[i], limit), failure = 1 / (1 + odds), success = odds * failure;
        residuals[i] = weights[i] * (y[i] * failure - (1 - y[i]) * success);
        curvature[i] = weights[i] * (success * failure);
    }
}

/* `saturated` is each row's log likelihood at a mean of y. */
LOOP double logistic_deviance(int n, Input y, Input weights, Input saturated, Input eta) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        double missed = eta[i] > 0 ? 1 - y[i] : -y[i];
        double loss = log_1_plus(exp_within(-fabs(eta[i]), 600)) + missed * eta[i] + saturated[i];
        sum += weights[i] * (loss < 0 ? 0 : loss);
    }
    return 2 * sum;
}

LOOP void poisson_rows(int n, double limit, Input y, Input weights, Input eta, Output residuals,
                       Output curvature) {
    for (int i = 0; i < n; i++) {
        double mean = exp_within(eta[i], limit);
        residuals[i] = weights[i] * (y[i] - mean);
        curvature[i] = weights[i] * mean;
    }
}

/* `logs` is log(y), or zero where y is. */
LOOP double poisson_deviance(int n, Input y, Input weights, Input logs, Input eta) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        double excess = eta[i] - logs[i], ratio = exp_within(excess, 600);
        double near = exp_tail(excess), far = ratio - 1 - excess;
        double of_count = y[i] * (fabs(excess) < HALF_LOG_2 ? near : far);
        sum += weights[i] * (y[i] > 0 ? of_count : ratio);
    }
    return 2 * sum;
}

/* The greatest |move| / leeway. A row's log variance is about eta, or -|eta| if `is_symmetric`.
 * Its leeway is 1, and `by_depth` more for each factor of e by which its variance is below 1 and
 * below the greatest. */
LOOP double reach_by_depth(int n, int is_symmetric, double by_depth, Input eta, Input moves) {
    double above_zero = is_symmetric ? 1 : 0;
    int64_t least = to_bits(INFINITY), greatest = 0;
    SIMD_MIN_MAX(reduction(min : least))
    for (int i = 0; i < n; i++) {
        int64_t bits = to_bits(fabs(eta[i]) * (eta[i] < 0 ? 1 : above_zero));
        least = bits < least ? bits : least;
    }
    double base = 1 - by_depth * from_bits(least);
    SIMD_MIN_MAX(reduction(max : greatest))
    for (int i = 0; i < n; i++) {
        double depth = fabs(eta[i]) * (eta[i] < 0 ? 1 : above_zero);
        int64_t bits = to_bits(fabs(moves[i] / (base + by_depth * depth)));
        greatest = bits > greatest ? bits : greatest;
    }
    return from_bits(greatest);
}

#endif
