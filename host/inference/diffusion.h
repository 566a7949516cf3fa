/* Refines groups whose covariates have no model. In each round, a doubtful row's membership becomes its neighbours'
 * mean membership times each group's likelihood of its values: neighbourhood EM, after Ambroise and Govaert (1998). A
 * round costs O(n groups links). */
#ifndef HOST_INFERENCE_DIFFUSION_H
#define HOST_INFERENCE_DIFFUSION_H

#include "host/inference/refine_start.h"

/* `memberships` are by row, and come as 0 and 1. Only the groups that lack a model trade rows. */
mixkde_status refine_by_neighbours(job_state *job, const covariate_set *covariates, const point_clustering *clustering,
                                   const refine_start *start, const overlap_fit *overlap, double *memberships);

#endif
