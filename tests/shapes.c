#include "tests/shapes.h"

#include "tests/support.h"

#include <stdlib.h>

int compare_edges(const void *left, const void *right) {
    const plain_edge *a = left, *b = right;
    return a->squared != b->squared ? (a->squared < b->squared ? -1 : 1)
           : a->low != b->low       ? a->low - b->low
                                    : a->high - b->high;
}

plain_edge edge_between(const point_set *points, int32_t a, int32_t b) {
    return (plain_edge){squared_distance(point_at(points, a), point_at(points, b), points->d), LESSER(a, b),
                        GREATER(a, b)};
}

plain_edge *prim(const point_set *points) {
    plain_edge *edges = NEW(plain_edge, points->n), *reach = NEW(plain_edge, points->n);
    bool *inside = NEW(bool, points->n);
    for (int32_t count = 0, last = 0; count < points->n - 1; count++) {
        int32_t next = -1;
        inside[last] = true;
        for (int32_t row = 0; row < points->n; row++) {
            if (inside[row])
                continue;
            const plain_edge edge = edge_between(points, last, row);
            reach[row] = count == 0 || compare_edges(&edge, &reach[row]) < 0 ? edge : reach[row];
            next = next < 0 || compare_edges(&reach[row], &reach[next]) < 0 ? row : next;
        }
        edges[count] = reach[last = next];
    }
    qsort(edges, (size_t)points->n - 1, sizeof *edges, compare_edges);
    return edges;
}

static double shaped(shape kind, const double *z, int32_t row, int32_t k, int32_t d) {
    const double own = z[row * d + k];
    switch (kind) {
    case BLOBS:
        return own + 15 * z[row % 5 * d + k];
    case LATTICE:
        return round(own * (d > 8 ? 0.5 : 3));
    case DUPLICATES:
        return z[row * 7 % 23 % (row + 1) * d + k];
    case OFFSET:
        return 1.7e9 + 1e-3 * own;
    case FAR_CLUMPS:
        return 1e-3 * own + 1e6 * (row % 3);
    case MANY_CLUMPS:
        return 1e-4 * own + z[row / 11 * d + k];
    case LINE:
        return z[(int64_t)row * d] * (k + 1);
    case HEAVY_TAILS:
        return pow(own, 15);
    case SHELLS:
        return k < 2 ? (1 + 3 * (row % 3)) * cos(row + k * M_PI_2) + 0.01 * own : 0.01 * own;
    case HUGE_SCALE:
        return own * 1e200;
    case TINY_SCALE:
        return own * 1e-200;
    case SPARSE:
        return own > 1.6 ? own : 0;
    case NESTED:
        return 1e-4 * own + z[row % 4 * d + k] + 1e5 * (row % 2);
    case LAST_BITS:
        return 1e-7 * own + z[row % 4 * d + k] + 1e7 * (row % 2);
    case FEW_DIRECTIONS:
        return 0.01 * own + z[(int64_t)row * d] * z[k] + z[(int64_t)row * d + d / 2] * z[d + k];
    case UNEQUAL_COLUMNS:
        return own * pow(10, k % 13 - 6);
    case EVERY_SCALE:
        return own * pow(10, 100 - row * 7 % 300);
    case UNDERFLOWING:
        return row ? own * pow(10, -135 - row % 6 * 6) : 1;
    default:
        return own;
    }
}

covariate_set make_points(job_state *job, shape kind, int32_t n, int32_t d) {
    const double *z = normal_values((uint64_t)kind * 1000 + (uint64_t)d, (int64_t)GREATER(n, 5) * d);
    double *x = NEW(double, (int64_t)n *d);
    covariate_set set;
    for (int32_t i = 0; i < n * d; i++)
        x[i] = shaped(kind, z, i / d, i % d, d);
    OK(prepare_covariates(
        job, &test_pool, &(covariate_request){.given = {.x = matrix_of_doubles(x, d), .rows = n, .columns = d}}, &set));
    return set;
}
