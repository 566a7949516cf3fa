/* Moves doubtful rows to the group that their responses suggest. */
#ifndef HOST_INFERENCE_REFINE_H
#define HOST_INFERENCE_REFINE_H

#include "host/inference/grouping.h"
#include "host/inference/refine_start.h"

/* It rewrites the clustering's labels, and fills `memberships`, rows by groups, and the grouping's overlap, from
 * `pool`. The grouping gets the memberships unless nothing was refined. */
mixkde_status refine_groups(job_state *job, memory_pool *pool, const refine_request *request,
                            point_clustering *clustering, row_groups *grouping, double *memberships);

#endif
