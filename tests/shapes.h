/* Awkward points, and their tree by plain loops. */
#ifndef TESTS_SHAPES_H
#define TESTS_SHAPES_H

#include "host/geometry/covariates.h"

typedef enum shape {
    NORMAL,
    BLOBS,
    LATTICE,
    DUPLICATES,
    OFFSET,
    FAR_CLUMPS,
    MANY_CLUMPS,
    LINE,
    HEAVY_TAILS,
    SHELLS,
    HUGE_SCALE,
    TINY_SCALE,
    SPARSE,
    NESTED,
    LAST_BITS, /* the distances between two clumps differ only by rounding, so no filter can part them */
    FEW_DIRECTIONS,
    UNEQUAL_COLUMNS,
    UNDERFLOWING,
    EVERY_SCALE,
    SHAPES
} shape;

covariate_set make_points(job_state *job, shape kind, int32_t n, int32_t d);

typedef struct plain_edge {
    double squared;
    int32_t low, high;
} plain_edge;

int compare_edges(const void *left, const void *right);
plain_edge edge_between(const point_set *points, int32_t a, int32_t b);
/* In the edge order. */
plain_edge *prim(const point_set *points);

#endif
