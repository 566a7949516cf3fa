/* k-means: greedy k-means++ starts, then Lloyd's rounds, with Hamerly's bounds to skip the rows that cannot move. */
#ifndef HOST_CLUSTER_KMEANS_H
#define HOST_CLUSTER_KMEANS_H

#include "host/core/job.h"

typedef struct kmeans_request {
    int32_t groups, restarts;
    uint64_t stream; /* tells apart several runs under one seed */
} kmeans_request;

/* Labels are 1..groups, in no order; a group is empty only if there are too few distinct points. `centres` and
 * `distortion`, the sum of squared distances to them, may be NULL. */
mixkde_status kmeans(job_state *job, const point_set *points, kmeans_request request, int32_t *labels, double *centres,
                     double *distortion);

/* Labels each point 1..count by its nearest centre. */
mixkde_status label_by_centres(job_state *job, const point_set *points, const double *centres, int32_t count,
                               int32_t *labels);

#endif
