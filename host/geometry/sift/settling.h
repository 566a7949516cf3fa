/* Settles the pairs that the sieve lists: those that bounds cannot rule out are measured, and kept if they are lighter
 * than the longest edge on their path. */
#ifndef HOST_GEOMETRY_SIFT_SETTLING_H
#define HOST_GEOMETRY_SIFT_SETTLING_H

#include "host/geometry/sift/layout.h"

/* One thread's findings, on cache lines of their own. */
typedef struct settler {
    _Alignas(64) edge_list light;
    int64_t false_alarms;
    int64_t broken_bounds; /* pairs that are nearer than the sieve said they could be */
    int64_t forest_edges;  /* pairs that the forest has already */
    mixkde_status status;
} settler;

typedef struct hit_judge {
    const job_state *job;
    const sift_input *input;
    const coded_points *coded;
    const int32_t *row; /* of each position */
    const row_forest *forest;
    settler *settlers; /* one for each of the job's threads */
} hit_judge;

/* A sieve_request's `take`, for a hit_judge. */
void take_hits(void *user, int thread, const point_pair *hits, int32_t count);

#endif
