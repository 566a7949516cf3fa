/* The grouping that refining starts from, and the responses that bear on it. */
#ifndef HOST_INFERENCE_REFINE_START_H
#define HOST_INFERENCE_REFINE_START_H

#include "host/density/by_group.h"
#include "host/inference/overlap.h"

typedef struct refine_request {
    const covariate_set *covariates;
    const response_column *columns; /* at least one */
    int32_t responses;
} refine_request;

typedef struct refine_start {
    likelihood_rows rows;     /* all points in sorted order, on a few standardized axes; without priors */
    int32_t *row;             /* of those, in the columns */
    bool *disputed;           /* by point: a grouping that `auto` did not rule out has it in another group */
    response_column *columns; /* those that clearly differ between the groups */
    int32_t responses;
} refine_start;

/* Gives every point a label, from another of auto's likely candidates if that explains the responses clearly better. */
mixkde_status start_refining(job_state *job, memory_pool *pool, const refine_request *request,
                             point_clustering *clustering, refine_start *start);

#endif
