/* From a caller's matrix to points that the kernels can take. */
#ifndef HOST_GEOMETRY_COVARIATES_H
#define HOST_GEOMETRY_COVARIATES_H

#include "host/geometry/categories.h"
#include "host/geometry/duplicates.h"
#include "host/geometry/points.h"

typedef struct covariate_request {
    coded_rows given;
    bool drop_missing;     /* otherwise a NaN is an error */
    const double *weights; /* of each row, from 0 to 1; NULL for all alike */
} covariate_request;

typedef struct covariate_set {
    point_set points;    /* the caller's own memory, where a view can show what had to change */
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

#endif
