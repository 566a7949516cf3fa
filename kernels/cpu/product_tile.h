/* The register tile of single-precision products, with the test for near pairs fused into it. */
#ifndef KERNELS_CPU_PRODUCT_TILE_H
#define KERNELS_CPU_PRODUCT_TILE_H

#include "kernels/cpu/pair_distance.h"
#include "kernels/cpu/search.h"
#include "kernels/filter.h"

enum {
    TILE_ROWS = VECTOR_BYTES == 64 ? 8 : 4,
    TILE_VECTORS = 3,
    TILE_COLUMNS = TILE_VECTORS * FLOAT_LANES,
    BLOCK_STEP = 48, /* a multiple of every variant's tile, so that all variants cut the same blocks */
    LARGEST_BLOCK = 192,
    /* Coordinates per step. A step's column panels fit the first-level cache, and summing by steps shortens the
     * chain of roundings. */
    DEPTH_STEP = 112
};

static inline int32_t product_additions(int32_t d) {
    return LESSER(d, DEPTH_STEP) + d / DEPTH_STEP + 2;
}

/* One side of a block pair. `limit` holds the least score that interests each point, and changes during the pass. */
typedef struct tile_side {
    const float *panels, *half_norm, *limit;
    int32_t count;
} tile_side;

typedef void hit_handler(void *context, int32_t row, int32_t column, float score);

typedef vfloat tile_scores[TILE_ROWS][TILE_VECTORS];

INLINE void tile_multiply(tile_scores scores, const float *rows, const float *columns, int64_t panel_floats,
                          int32_t depth) {
    for (int32_t k = 0; k < depth; k++, rows += FLOAT_LANES, columns += FLOAT_LANES) {
        vfloat column[TILE_VECTORS];
#pragma GCC unroll 3
        for (int v = 0; v < TILE_VECTORS; v++)
            column[v] = vf_load(columns + v * panel_floats);
#pragma GCC unroll 8
        for (int r = 0; r < TILE_ROWS; r++) {
            const vfloat row = vf_all(rows[r]);
#pragma GCC unroll 3
            for (int v = 0; v < TILE_VECTORS; v++)
                scores[r][v] = vf_fma(row, column[v], scores[r][v]);
        }
    }
}

INLINE bool tile_has_hit(tile_scores scores, const float *row_limit, const float *column_limit) {
    unsigned hits = 0;
#pragma GCC unroll 8
    for (int r = 0; r < TILE_ROWS; r++)
        hits |= vf_at_least_bits(vf_max(vf_max(scores[r][0], scores[r][1]), scores[r][2]), vf_all(row_limit[r]));
    if (!column_limit)
        return hits;
#pragma GCC unroll 3
    for (int v = 0; v < TILE_VECTORS; v++) {
        vfloat best = scores[0][v];
#pragma GCC unroll 8
        for (int r = 1; r < TILE_ROWS; r++)
            best = vf_max(best, scores[r][v]);
        hits |= vf_at_least_bits(best, vf_load(column_limit + v * FLOAT_LANES));
    }
    return hits;
}

INLINE void tile_report(tile_scores scores, const tile_side *rows, const tile_side *columns, int32_t row,
                        int32_t column, hit_handler *handle, void *context) {
    uint64_t hits[TILE_ROWS];
    unsigned rows_hit = 0;
    float spilled[TILE_ROWS][TILE_COLUMNS];
#pragma GCC unroll 8
    for (int r = 0; r < TILE_ROWS; r++) {
        hits[r] = 0;
#pragma GCC unroll 3
        for (int v = 0; v < TILE_VECTORS; v++) {
            vfloat limit = vf_all(rows->limit[row + r]);
            if (columns->limit)
                limit = -vf_max(-limit, -vf_load(columns->limit + column + v * FLOAT_LANES));
            hits[r] |= (uint64_t)vf_at_least_bits(scores[r][v], limit) << (v * FLOAT_LANES);
            const vfloat score = scores[r][v];
            memcpy(&spilled[r][v * FLOAT_LANES], &score, sizeof score);
        }
        rows_hit |= (unsigned)(hits[r] != 0) << r;
    }
    for (; rows_hit; rows_hit &= rows_hit - 1) {
        const int r = __builtin_ctz(rows_hit);
        for (uint64_t bits = hits[r]; bits; bits &= bits - 1)
            handle(context, row + r, column + __builtin_ctzll(bits), spilled[r][__builtin_ctzll(bits)]);
    }
}

/* Unrolled, so that the scores stay in registers. */
#define EACH_SCORE                                                                                                     \
    _Pragma("GCC unroll 8") for (int r = 0; r < TILE_ROWS; r++)                                                        \
        _Pragma("GCC unroll 3") for (int v = 0; v < TILE_VECTORS; v++)

/* Calls `handle` for each pair whose score reaches its row's limit or, if columns have limits, its column's. */
INLINE void block_scan(const tile_side *rows, const tile_side *columns, int32_t d, hit_handler *handle, void *context) {
    const int64_t panel_floats = (int64_t)d * FLOAT_LANES;
    tile_scores carried[LARGEST_BLOCK / TILE_ROWS];
    for (int32_t column = 0; column < columns->count; column += TILE_COLUMNS)
        for (int32_t k = 0; k < d; k += DEPTH_STEP)
            for (int32_t row = 0; row < rows->count; row += TILE_ROWS) {
                tile_scores scores;
                if (k == 0) {
                    EACH_SCORE {
                        scores[r][v] =
                            -vf_load(columns->half_norm + column + v * FLOAT_LANES) - rows->half_norm[row + r];
                    }
                } else {
                    EACH_SCORE {
                        scores[r][v] = (vfloat){0};
                    }
                }
                tile_multiply(scores,
                              rows->panels + row / FLOAT_LANES * panel_floats + (int64_t)k * FLOAT_LANES +
                                  row % FLOAT_LANES,
                              columns->panels + (int64_t)column * d + (int64_t)k * FLOAT_LANES, panel_floats,
                              LESSER(DEPTH_STEP, d - k));
                if (k > 0) {
                    EACH_SCORE {
                        scores[r][v] += carried[row / TILE_ROWS][r][v];
                    }
                }
                if (k + DEPTH_STEP < d) {
                    EACH_SCORE {
                        carried[row / TILE_ROWS][r][v] = scores[r][v];
                    }
                } else if (tile_has_hit(scores, rows->limit + row, columns->limit ? columns->limit + column : NULL)) {
                    tile_report(scores, rows, columns, row, column, handle, context);
                }
            }
}

static inline float *panel_lane(float *panels, int64_t position, int32_t d) {
    return panels + position / FLOAT_LANES * FLOAT_LANES * d + position % FLOAT_LANES;
}

static inline tile_side block_side(const cpu_search *search, int32_t block, const float *limits) {
    const product_set *set = &search->products;
    const int64_t first = (int64_t)block * set->block;
    return (tile_side){set->panels + first * search->points.d, set->half_norm + first, limits ? limits + first : NULL,
                       (int32_t)LESSER(set->block, search->points.n - first)};
}

static inline const double *block_box(const cpu_search *search, int64_t block) {
    return search->products.boxes + block * 2 * search->tree.d;
}

/* A lower bound on the squared distance between the points of two boxes. */
static inline double box_gap(const double *a, const double *b, int32_t d) {
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (int32_t k = 0; k < d; k++) {
        const double below = b[k] - a[d + k], above = a[k] - b[d + k], apart = GREATER(below, above);
        total += apart > 0 ? apart * apart : 0;
    }
    return total * (1 - 1e-9);
}

static inline float least_of(const float *values, int32_t count) {
    float least = INFINITY;
#pragma omp simd reduction(min : least)
    for (int32_t i = 0; i < count; i++)
        least = LESSER(least, values[i]);
    return least;
}

static inline double position_distance(const cpu_search *search, int32_t a, int32_t b) {
    return point_distance(&search->points, search->tree.row[a], search->tree.row[b]);
}

#endif
