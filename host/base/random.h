/* Seeded random streams: xoshiro256++ (Blackman and Vigna), keyed through SplitMix64. A stream belongs to a piece
 * of work, never to a thread. */
#ifndef HOST_BASE_RANDOM_H
#define HOST_BASE_RANDOM_H

#include "kernels/draws.h"

#include <stdbool.h>

typedef struct random_stream {
    uint64_t state[4];
    double spare_normal;
    bool has_spare;
} random_stream;

/* Keeps the streams of different uses of one seed apart. The values key recorded experiments, so they never change. */
typedef enum random_use {
    USE_KMEANS = 1,
    USE_SPECTRAL,
    USE_SUBSAMPLE,
    USE_BANDS,
    USE_SAMPLE,
    USE_REPORT,
    USE_CHECKS,
    USE_TIES,
    USE_RESAMPLE,
    USE_MODEL_CHECK,
    USE_THINNING,
    USE_REPLICATES,
    USE_DRAWS
} random_use;

static inline uint64_t mix_key(uint64_t key, uint64_t part) {
    return mix_bits(key + MIX_STEP) ^ part;
}

/* Equal for 0 and -0. */
uint64_t mix_number(uint64_t key, double part);

random_stream random_start(uint64_t seed, random_use use, uint64_t index);

static inline uint64_t random_bits(random_stream *stream) {
    uint64_t *s = stream->state;
    const uint64_t sum = s[0] + s[3], result = (sum << 23 | sum >> 41) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = s[3] << 45 | s[3] >> 19;
    return result;
}

/* Strictly between 0 and 1. */
static inline double random_uniform(random_stream *stream) {
    return uniform_of(random_bits(stream));
}

static inline int64_t random_below(random_stream *stream, int64_t count) {
    return (int64_t)(random_uniform(stream) * (double)count);
}

double random_normal(random_stream *stream);
/* Of scale 1, by the method of Marsaglia and Tsang (2000). */
double random_gamma(random_stream *stream, double order);
/* `count` distinct rows of n, ascending, one from each of `count` equal runs. */
void random_rows(random_stream *stream, int64_t n, int32_t count, int32_t *rows);

#endif
