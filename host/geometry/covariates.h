/* From a caller's matrix to points that the kernels can take. */
#ifndef HOST_GEOMETRY_COVARIATES_H
#define HOST_GEOMETRY_COVARIATES_H

#include "host/geometry/categories.h"

typedef struct covariate_request {
    coded_rows given;
    bool drop_missing;     /* otherwise a NaN is an error */
    const double *weights; /* of each row, from 0 to 1; NULL for all alike */
} covariate_request;

typedef struct covariate_set {
    point_set points;    /* the caller's own memory, unless something had to change */
    const int32_t *rows; /* the input row of each point; NULL when none was dropped */
    double unit;         /* a power of two: a distance between points, times this, is one between rows */
    covariate_scaling scaling;
    const double *weights; /* of each point; NULL for all alike */
} covariate_set;

static inline int32_t row_of(const covariate_set *set, int32_t point) {
    return set->rows ? set->rows[point] : point;
}

/* Drops incomplete rows, expands categories, applies the options' metric and standardizing, and rescales values whose
 * squares would not fit. */
mixkde_status prepare_covariates(job_state *job, memory_pool *pool, const covariate_request *request,
                                 covariate_set *set);

/* The largest absolute value, or NaN if some value is not finite. */
double magnitude_of(const job_state *job, const double *x, int64_t count);

mixkde_status gather_points(memory_pool *pool, const point_set *points, const int32_t *rows, int32_t count,
                            point_set *gathered);

/* For each row, the first row with the same coordinates. Returns the number of distinct rows in *distinct. */
mixkde_status find_duplicates(const point_set *points, int32_t *first, int32_t *distinct);

/* It stops counting at `enough`. */
mixkde_status count_distinct(const point_set *points, int32_t enough, int32_t *distinct);

/* Fails unless there are at least `groups` distinct points. */
mixkde_status require_distinct(job_state *job, const point_set *points, int32_t groups);
mixkde_status refuse_groups(job_state *job, int32_t groups, int32_t distinct);

#endif
