/* Passes with one row in each lane. */
#ifndef KERNELS_CPU_ROW_BLOCKS_H
#define KERNELS_CPU_ROW_BLOCKS_H

#include "kernels/cpu/simd.h"
#include "kernels/row_parts.h"

enum { VECTORS = BLOCK_ROWS / LANES, STRAND_VECTORS = STRANDS / LANES };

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
