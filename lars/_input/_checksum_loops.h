/* The hash of _checksum.pyx. Stored fits hold its values, so they may never change. */
#include "_loops.h"

#define STREAMS 4            /* places read at once, which keeps the memory's pipeline full */
#define LANES (2 * STREAMS)  /* independent states: a pair fills a vector register */

static inline uint64_t mix(uint64_t a) {
    a ^= a >> 29;
    return a + (a << 17);
}

static void absorb_bits(int64_t n, const uint64_t *bits, uint64_t *state) {
    int64_t run = n / LANES * 2;
    uint64_t lanes[LANES];
    memcpy(lanes, state, sizeof lanes);
    for (int64_t i = 0; i < run; i += 2) {
        for (int k = 0; k < STREAMS; k++) {
#pragma omp simd
            for (int j = 0; j < 2; j++)
                lanes[2 * k + j] = mix(lanes[2 * k + j] + bits[k * run + i + j]);
        }
    }
    memcpy(state, lanes, sizeof lanes);
    for (int k = 0; k < n % LANES; k++)
        state[k] = mix(state[k] + bits[n - 1 - k]);
}
