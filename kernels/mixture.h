/* The E step of a mixture of t distributions. Its sums have the order of row_parts.h on every back end. */
#ifndef KERNELS_MIXTURE_H
#define KERNELS_MIXTURE_H

#include "kernels/points.h"
#include "kernels/row_parts.h"

#include <stdbool.h>
#include <string.h>

enum { MIXTURE_DIMENSIONS = 24, MOST_MIXTURE_SUMS = 2 + MIXTURE_DIMENSIONS * (MIXTURE_DIMENSIONS + 3) / 2 };

/* A t density is factor * (1 + m / freedom)^-((freedom + d) / 2), with m the squared Mahalanobis distance. */
typedef struct t_component {
    double factor; /* from LEAST_DENSITY_RATIO to 1 */
    double mean[MIXTURE_DIMENSIONS];
    double root[MIXTURE_DIMENSIONS][MIXTURE_DIMENSIONS]; /* Cholesky's lower triangle, with inverses on the diagonal */
} t_component;

/* Sums over the rows, about a component's mean. A row's pull is its membership times (freedom + d) / (freedom + m). */
typedef struct t_moments {
    double members, pull, first[MIXTURE_DIMENSIONS];
    double second[MIXTURE_DIMENSIONS][MIXTURE_DIMENSIONS]; /* the lower triangle */
} t_moments;

/* One E step. freedom + d is even, which spares a logarithm and an exponential for each row and component. */
typedef struct mixture_request {
    const double *x; /* the first d of every `stride` values */
    int32_t n, d, stride, count, freedom;
    bool diagonal; /* only the diagonals of `root` and `second` are used */
    const t_component *components;
    /* Each of these may be NULL. */
    t_moments *moments;
    double *memberships; /* rows by components */
    int32_t *likeliest;  /* from 1; the lowest on ties */
    double *squared;     /* m, for the likeliest */
} mixture_request;

typedef struct mixture_totals {
    double log_density, greatest_membership;
} mixture_totals;

static inline point_set mixture_points(const mixture_request *request) {
    const point_set points = {
        NULL, request->n, request->d, 0, {matrix_of_doubles(request->x, request->stride), NULL, NULL, NULL}};
    return points;
}

/* m is capped, and so is a density's fall below the nearest component's, so that nothing overflows or is subnormal. */
#define LARGEST_MAHALANOBIS 1e30
#define LEAST_DENSITY_RATIO 1e-100

/* A smaller membership adds nothing to the moments. */
#define NEGLIGIBLE_SHARE 1e-6

/* Of a component: its members, its pull, and for each coordinate the first moment and a row of the second. */
FORMULA int64_t mixture_sums(const mixture_request *request) {
    return 2 + request->d + (request->diagonal ? request->d : request->d * (request->d + 1) / 2);
}

static inline int mixture_parts(const mixture_request *request) {
    return count_parts(row_blocks(request->n), (int64_t)request->n * request->count * (mixture_sums(request) + 8) / 4);
}

static inline double least_closeness_ratio(const mixture_request *request) {
    return pow(LEAST_DENSITY_RATIO, 2.0 / (request->freedom + request->d));
}

/* A product of positive, normal numbers, whose logarithm is then one call. */
typedef struct split_product {
    double fraction;
    int64_t exponent;
} split_product;

FORMULA split_product product_of(const void *values, int count) {
    split_product product = {1, 0};
    for (int i = 0; i < count; i++) {
        uint64_t bits;
        double fraction;
        memcpy(&bits, (const char *)values + i * sizeof bits, sizeof bits);
        product.exponent += (int64_t)(bits >> 52) - 1023;
        bits = (bits & ((1ULL << 52) - 1)) | 1023ULL << 52;
        memcpy(&fraction, &bits, sizeof bits);
        product.fraction *= fraction;
    }
    return product;
}

/* Over a block's rows: their densities, their greatest closenesses, and their greatest memberships. */
typedef struct block_totals {
    split_product density, closest;
    double greatest;
} block_totals;

static inline void add_block_totals(const mixture_request *request, block_totals block, mixture_totals *totals) {
    totals->greatest_membership += block.greatest;
    totals->log_density +=
        (log(block.density.fraction) + M_LN2 * (double)block.density.exponent) +
        0.5 * (request->freedom + request->d) * (log(block.closest.fraction) + M_LN2 * (double)block.closest.exponent);
}

/* From one component's mixture_sums, each added over the parts and strands. */
static inline void unpack_moments(const mixture_request *request, const double *sums, t_moments *moments) {
    moments->members = *sums++;
    moments->pull = *sums++;
    for (int32_t a = 0; a < request->d; a++) {
        moments->first[a] = *sums++;
        for (int32_t b = request->diagonal ? a : 0; b <= a; b++)
            moments->second[a][b] = *sums++;
    }
}

#endif
