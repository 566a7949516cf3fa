/* Passes with one row in each lane. Row r adds to partial sum r mod STRANDS of a part that depends on the sizes
 * alone, so every instruction set and number of threads gives the same bits. */
#ifndef KERNELS_CPU_ROW_BLOCKS_H
#define KERNELS_CPU_ROW_BLOCKS_H

#include "kernels/cpu/simd.h"
#include "kernels/macros.h"

enum { BLOCK = 32, VECTORS = BLOCK / LANES, STRANDS = 8, STRAND_VECTORS = STRANDS / LANES, MOST_PARTS = 8 };

typedef vdouble row_values[VECTORS];
typedef vdouble partial_sum[STRAND_VECTORS];

INLINE void add_products(vdouble *sum, const vdouble *a, const vdouble *b) {
    for (int s = 0; s < STRAND_VECTORS; s++) {
        vdouble total = sum[s];
        for (int v = s; v < VECTORS; v += STRAND_VECTORS)
            total += b ? a[v] * b[v] : a[v];
        sum[s] = total;
    }
}

static inline double lane(const vdouble *values, int i) {
    return values[i / LANES][i % LANES];
}

static inline double total_of(const partial_sum *sum, int parts, int64_t part_sums) {
    double total = 0;
    for (int part = 0; part < parts; part++)
        for (int strand = 0; strand < STRANDS; strand++)
            total += lane(sum[part * part_sums], strand);
    return total;
}

/* `work` is in rough nanoseconds. */
static inline int count_parts(int64_t blocks, int64_t work) {
    return (int)LESSER(LESSER(1 + work / THREADED_VALUES, 1 + blocks / 16), MOST_PARTS);
}

/* `count` of every `stride` values, for `rows` rows. The lanes past them repeat the last. */
static inline void load_block(const double *from, int64_t stride, int rows, int32_t count, row_values *to) {
    for (int32_t a = 0; a < count; a++)
        for (int v = 0; v < VECTORS; v++) {
            vdouble values = {0};
#pragma GCC unroll 8
            for (int i = 0; i < LANES; i++)
                values[i] = from[LESSER(v * LANES + i, rows - 1) * stride + a];
            to[a][v] = values;
        }
}

#endif
