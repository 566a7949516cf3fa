/* Principal axes, to draw points or to work in fewer dimensions. Subspace iteration from random axes (Halko,
 * Martinsson and Tropp 2011), at O(n d count) a step. */
#ifndef HOST_GEOMETRY_AXES_H
#define HOST_GEOMETRY_AXES_H

#include "host/base/job.h"

typedef struct principal_axes {
    int32_t d, count;
    double *centre;
    double *axes; /* d by padded_axes(count), with orthonormal columns; NULL keeps the covariates, when count is d */
    double scale; /* brings typical coordinates near 1 */
} principal_axes;

/* Takes those that stand out from noise, but from `least` to `most` of them. With d <= least it only centres and
 * scales. The points are plain. */
mixkde_status find_axes(const job_state *job, memory_pool *pool, const point_set *points, int32_t least, int32_t most,
                        principal_axes *axes);

/* A copy of the first `count`. */
mixkde_status leading_axes(memory_pool *pool, const principal_axes *axes, int32_t count, principal_axes *leading);

/* Coordinates are clipped to this. */
#define FARTHEST_PROJECTION 1e12

static inline double clipped(double value) {
    return kept_within(value, FARTHEST_PROJECTION);
}

/* `projected` is n by count. */
mixkde_status project_points(const job_state *job, const principal_axes *axes, const point_set *points,
                             double *projected);

#endif
