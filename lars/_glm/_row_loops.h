/* The passes that a curved step makes over vectors with an entry for each row. */
#ifndef LARS_ROW_LOOPS_H
#define LARS_ROW_LOOPS_H

#include "_loops.h"

LOOP double total(int n, Input x) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) sum += x[i];
    return sum;
}

/* out += factor x */
LOOP void add_multiple(int n, double factor, Input x, Output out) {
    for (int i = 0; i < n; i++) out[i] += factor * x[i];
}

LOOP void add_constant(int n, double constant, Output out) {
    for (int i = 0; i < n; i++) out[i] += constant;
}

LOOP void multiply_each(int n, Input x, Input y, Output out) {
    for (int i = 0; i < n; i++) out[i] = x[i] * y[i];
}

LOOP void subtract_each(int n, Input x, Input y, Output out) {
    for (int i = 0; i < n; i++) out[i] = x[i] - y[i];
}

/* How many of x are at most `limit`. */
LOOP int count_within(int n, double limit, Input x) {
    int64_t count = 0;
#pragma omp simd reduction(+ : count)
    for (int i = 0; i < n; i++) count += x[i] <= limit;
    return (int)count;
}

/* The greatest |x|, or NaN if there is one. */
LOOP double greatest_size(int n, Input x) {
    int64_t greatest = 0;
    SIMD_MIN_MAX(reduction(max : greatest))
    for (int i = 0; i < n; i++) {
        int64_t bits = to_bits(fabs(x[i]));
        greatest = bits > greatest ? bits : greatest;
    }
    return from_bits(greatest);
}

/* The greatest x / weight, for x that is not negative. */
LOOP double greatest_ratio(int n, Input x, Input weights) {
    int64_t greatest = 0;
    SIMD_MIN_MAX(reduction(max : greatest))
    for (int i = 0; i < n; i++) {
        int64_t bits = to_bits(x[i] / weights[i]);
        greatest = bits > greatest ? bits : greatest;
    }
    return from_bits(greatest);
}

/* sqrt(sum(weight x^2)): the length of a column, or of a move in eta. */
LOOP double weighted_length(int n, Input x, Input weights) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) sum += weights[i] * x[i] * x[i];
    return sqrt(sum);
}

/* sqrt(sum(x^2 / weight)): the length of residuals, which bounds their products with unit columns. */
LOOP double dual_length(int n, Input x, Input weights) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) sum += x[i] / weights[i] * x[i];
    return sqrt(sum);
}

/* The dual length of a x - b y. */
LOOP double dual_distance(int n, double a, Input x, double b, Input y, Input weights) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        double gap = a * x[i] - b * y[i];
        sum += gap / weights[i] * gap;
    }
    return sqrt(sum);
}

#endif
