/* Finds equal points by hashing. */
#ifndef HOST_GEOMETRY_DUPLICATES_H
#define HOST_GEOMETRY_DUPLICATES_H

#include "host/base/job.h"

/* For each row, the first row with the same coordinates. Returns the number of distinct rows in *distinct. */
mixkde_status find_duplicates(const point_set *points, int32_t *first, int32_t *distinct);

/* Of all the coordinates, in order. */
uint64_t hash_point(const point_set *points, int64_t row);

/* It stops counting at `enough`. */
mixkde_status count_distinct(const point_set *points, int32_t enough, int32_t *distinct);

/* Fails unless there are at least `groups` distinct points. */
mixkde_status require_distinct(job_state *job, const point_set *points, int32_t groups);
mixkde_status refuse_groups(job_state *job, int32_t groups, int32_t distinct);

#endif
