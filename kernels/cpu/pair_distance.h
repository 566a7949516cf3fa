/* squared_distance, with the lanes over coordinates. */
#ifndef KERNELS_CPU_PAIR_DISTANCE_H
#define KERNELS_CPU_PAIR_DISTANCE_H

#include "kernels/cpu/simd.h"
#include "kernels/macros.h"
#include "kernels/points.h"

typedef struct strand_sums {
    vdouble vectors[DISTANCE_STRANDS / LANES];
} strand_sums;

INLINE vdouble load_widened(const void *values, int64_t k, bool single) {
    if (!single)
        return vd_load((const double *)values + k);
#if VECTOR_BYTES == 64
    return _mm512_cvtps_pd(_mm256_loadu_ps((const float *)values + k));
#elif VECTOR_BYTES == 32
    return _mm256_cvtps_pd(_mm_loadu_ps((const float *)values + k));
#else
    return (vdouble){((const float *)values)[k], ((const float *)values)[k + 1]};
#endif
}

/* Returns how many values it took, which leaves fewer than there are strands. */
INLINE int32_t add_strands(strand_sums *sums, const void *a, const void *b, int32_t count, bool single) {
    int32_t k = 0;
    for (; k + DISTANCE_STRANDS <= count; k += DISTANCE_STRANDS)
        for (int v = 0; v < DISTANCE_STRANDS / LANES; v++) {
            const vdouble gap = load_widened(a, k + v * LANES, single) - load_widened(b, k + v * LANES, single);
            sums->vectors[v] += gap * gap;
        }
    return k;
}

INLINE double finish_strands(strand_sums sums, const void *a, const void *b, int32_t count, bool single) {
    int32_t k = add_strands(&sums, a, b, count, single);
    double partial[DISTANCE_STRANDS], total = 0;
    memcpy(partial, &sums, sizeof partial);
    for (int strand = 0; strand < DISTANCE_STRANDS; strand++, k++) {
        const double gap = k >= count ? 0
                           : single   ? (double)((const float *)a)[k] - ((const float *)b)[k]
                                      : ((const double *)a)[k] - ((const double *)b)[k];
        total += partial[strand] + gap * gap;
    }
    return total;
}

INLINE double pair_distance(const double *a, const double *b, int32_t d) {
    return finish_strands((strand_sums){{{0}}}, a, b, d, false);
}

/* Whole numbers add exactly, in any order. `flip` makes signed bytes unsigned. */
INLINE double byte_distance(const uint8_t *a, const uint8_t *b, int32_t d, uint8_t flip) {
    enum { RUN = INT32_MAX / (255 * 255) };
    int64_t total = 0;
    for (int32_t first = 0; first < d; first += RUN) {
        int32_t sum = 0;
        for (int32_t k = first, end = LESSER(first + RUN, d); k < end; k++) {
            const int16_t gap = (int16_t)((uint8_t)(a[k] ^ flip) - (uint8_t)(b[k] ^ flip));
            sum += gap * gap;
        }
        total += sum;
    }
    return (double)total;
}

static inline double viewed_distance(const point_set *points, int64_t a, int64_t b) {
    const void *x = point_address(points, a), *y = point_address(points, b);
    strand_sums sums = {{{0}}};
    if (!is_scaled(&points->view) && points->view.matrix.type == MIXKDE_FLOAT32)
        return finish_strands(sums, x, y, points->d, true);
    if (!is_scaled(&points->view) && value_bytes(points->view.matrix.type) == 1)
        return points->view.matrix.type == MIXKDE_INT8 ? byte_distance(x, y, points->d, 128)
                                                       : byte_distance(x, y, points->d, 0);
    for (int32_t first = 0;; first += PART_VALUES) {
        double room[2][PART_VALUES];
        const int32_t count = LESSER(PART_VALUES, points->d - first);
        x = point_part(points, a, first, count, room[0]);
        y = point_part(points, b, first, count, room[1]);
        if (first + count == points->d)
            return finish_strands(sums, x, y, count, false);
        add_strands(&sums, x, y, count, false);
    }
}

INLINE double point_distance(const point_set *points, int64_t a, int64_t b) {
    return points->x ? pair_distance(point_at(points, a), point_at(points, b), points->d)
                     : viewed_distance(points, a, b);
}

#endif
