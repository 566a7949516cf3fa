/* Making, copying and measuring sets of points. */
#ifndef HOST_GEOMETRY_POINTS_H
#define HOST_GEOMETRY_POINTS_H

#include "host/base/job.h"

/* The largest absolute value, or NaN if some value is not finite. */
double magnitude_of(const job_state *job, const double *x, int64_t count);

/* The same for the points. */
double point_magnitude(const job_state *job, const point_set *points);

/* The matrix's rows as points, without a copy or a magnitude. They may be a view even if they have few coordinates. */
point_set points_in(const mixkde_matrix *matrix, int64_t rows, int32_t columns);

/* A plain copy. NULL `rows` takes the first. */
mixkde_status gather_points(memory_pool *pool, const point_set *points, const int32_t *rows, int32_t count,
                            point_set *gathered);
/* The points themselves if they are plain, and else a copy. */
mixkde_status plain_points(memory_pool *pool, const point_set *points, point_set *plain);
/* The same points, but as a view where they have many coordinates. */
mixkde_status select_points(memory_pool *pool, const point_set *points, const int32_t *rows, int32_t count,
                            point_set *selected);

/* The same points as bytes, which are measured faster, if all coordinates are whole numbers from 0 to 255. */
mixkde_status narrow_to_bytes(const job_state *job, memory_pool *pool, point_set *points);

/* Fails unless the type is known and the rows do not overlap. */
mixkde_status check_matrix(job_state *job, const mixkde_matrix *matrix, int32_t columns);

#endif
