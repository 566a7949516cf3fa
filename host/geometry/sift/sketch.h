/* A few principal axes and the length of the rest. No two points are farther apart there than they are, so the sieve
 * can work in those few dimensions. */
#ifndef HOST_GEOMETRY_SIFT_SKETCH_H
#define HOST_GEOMETRY_SIFT_SKETCH_H

#include "host/base/job.h"

typedef struct point_sketch {
    point_set points;
    double *slack; /* how far rounding may have moved each row; NULL when the points stand for themselves */
} point_sketch;

/* Of `count` coordinates, a multiple of PRODUCT_COLUMNS below d. */
mixkde_status make_sketch(job_state *job, memory_pool *pool, const point_set *points, int32_t count,
                          point_sketch *sketch);
/* The same with as many as a probe finds cheapest, or none. */
mixkde_status choose_sketch(job_state *job, memory_pool *pool, const point_set *points, point_sketch *sketch);

#endif
