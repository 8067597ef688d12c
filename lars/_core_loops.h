/* What each step of _core.pyx does to every column. No loop has a branch.
 *
 * `active` holds 1 or 0. `leaves` holds the sign of a coefficient that leaves at zero, or else 0.
 */
#include "_loops.h"

/* The columns that meet some test. `place` names the column if there is just one. */
typedef struct {
    int64_t count, place;
} Hits;

/* Find how far each column is from being tied, which for an active one is `at_zero` or
 * `elsewhere`. Return those that are `within` a distance of it. */
LOOP Hits measure_slack(int n, double lambda, double within, double at_zero, double elsewhere,
                        Input weights, Input coef, Input correlations, Input active,
                        Output slack) {
    int64_t count = 0, place = 0;
#pragma omp simd reduction(+ : count, place)
    for (int64_t j = 0; j < n; j++) {
        double inside = lambda * weights[j] - fabs(correlations[j]);
        double own = coef[j] == 0 ? at_zero : elsewhere;
        slack[j] = active[j] != 0 ? own : inside;
        count += slack[j] <= within;
        place += slack[j] <= within ? j : 0;
    }
    return (Hits){count, place};
}

/* Find the slack and the overshoot of each inactive correlation, and of each coefficient that may
 * leave. Return the least ratio of a slack to a positive overshoot, or some negative one. */
LOOP double ratio_test(int n, int positive, double lambda, double final_lambda, Input weights,
                       Input coef, Input correlations, Input direction, Input active, Input leaves,
                       Output slacks, Output overshoots) {
    double other_side = positive ? 1 : -1;
    int64_t least = to_bits(INFINITY);
    SIMD_MIN_MAX(reduction(min : least))
    for (int j = 0; j < n; j++) {
        double t = direction[j], weight = weights[j] < DBL_MAX ? weights[j] : DBL_MAX;
        double to_bound = lambda * weights[j] - copysign(1, t) * correlations[j];
        double past_bound = (t > other_side * t ? t : other_side * t) - final_lambda * weight;
        double to_zero = leaves[j] * coef[j], past_zero = -leaves[j] * t - to_zero;
        double slack = active[j] != 0 ? to_zero : to_bound;
        double overshoot = active[j] != 0 ? past_zero : past_bound;
        double ratio = slack / overshoot;
        slacks[j] = slack;
        overshoots[j] = overshoot;
        int64_t bits = to_bits(((overshoot > 0) & (ratio < INFINITY)) ? ratio : INFINITY);
        least = bits < least ? bits : least;
    }
    return from_bits(least);
}

/* Return the columns whose slack is at most `ratio` times a positive overshoot. */
LOOP Hits find_events(int n, double ratio, Input slacks, Input overshoots) {
    int64_t count = 0, place = 0;
#pragma omp simd reduction(+ : count, place)
    for (int64_t j = 0; j < n; j++) {
        int64_t hit = (overshoots[j] > 0) & (slacks[j] <= ratio * overshoots[j]);
        count += hit;
        place += hit ? j : 0;
    }
    return (Hits){count, place};
}

typedef struct {
    double before, after; /* the change of the coefficients, times the old and new correlations */
    double norm;          /* the L1 norm of the new coefficients */
    double nearest;       /* to zero, of those that may leave; negative if one is past it */
} Move;

/* Make the share `gamma` of the whole move. */
LOOP Move move_fit(int n, double gamma, double rest, Input active, Input leaves, Input direction,
                   Input rhs, Output coef, Output correlations) {
    double before = 0, after = 0, norm = 0;
    int64_t nearest = to_bits(INFINITY);
    SIMD_MIN_MAX(reduction(+ : before, after, norm) reduction(min : nearest))
    for (int j = 0; j < n; j++) {
        double change = active[j] * gamma * direction[j];
        double aim = active[j] * rhs[j] + (1 - active[j]) * direction[j];
        before += change * correlations[j];
        correlations[j] = rest * correlations[j] + gamma * aim;
        after += change * correlations[j];
        coef[j] += change;
        norm += fabs(coef[j]);
        double to_zero = leaves[j] * coef[j];
        int64_t bits = to_bits(leaves[j] != 0 ? to_zero : INFINITY);
        nearest = bits < nearest ? bits : nearest;
    }
    return (Move){before, after, norm, from_bits(nearest)};
}
