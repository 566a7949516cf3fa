#include "host/base/random.h"

#include <math.h>
#include <string.h>

uint64_t mix_number(uint64_t key, double part) {
    uint64_t bits;
    part += 0.0;
    memcpy(&bits, &part, sizeof bits);
    return mix_key(key, bits);
}

random_stream random_start(uint64_t seed, random_use use, uint64_t index) {
    const uint64_t key = mix_bits(mix_key(mix_key(seed, use), index));
    random_stream stream = {.has_spare = false};
    for (uint64_t i = 0; i < 4; i++)
        stream.state[i] = mix_bits(key + (i + 1) * 0x9E3779B97F4A7C15ULL);
    return stream;
}

/* Marsaglia's polar method. */
double random_normal(random_stream *stream) {
    stream->has_spare = !stream->has_spare;
    if (!stream->has_spare)
        return stream->spare_normal;
    for (;;) {
        const double u = 2 * random_uniform(stream) - 1, v = 2 * random_uniform(stream) - 1, s = u * u + v * v;
        if (s < 1) {
            const double factor = sqrt(-2 * log(s) / s);
            stream->spare_normal = v * factor;
            return u * factor;
        }
    }
}

void random_rows(random_stream *stream, int64_t n, int32_t count, int32_t *rows) {
    for (int64_t i = 0; i < count; i++) {
        const int64_t first = i * n / count;
        rows[i] = (int32_t)(first + random_below(stream, (i + 1) * n / count - first));
    }
}

double random_gamma(random_stream *stream, double order) {
    const double boost = order < 1 ? pow(random_uniform(stream), 1 / order) : 1, base = order + (order < 1) - 1.0 / 3;
    for (;;) {
        const double normal = random_normal(stream), root = 1 + normal / sqrt(9 * base), cube = root * root * root;
        if (root > 0 && log(random_uniform(stream)) < 0.5 * normal * normal + base * (1 - cube + log(cube)))
            return boost * base * cube;
    }
}
