/* Where some groups lose more of a response than others, that a value is missing or censored is itself evidence of its
 * row's group. These functions add that evidence to the priors of a request. */
#ifndef HOST_INFERENCE_LOSSES_H
#define HOST_INFERENCE_LOSSES_H

#include "host/inference/response_model.h"

/* Each leaves the priors as they are unless the labelled groups clearly differ. New ones come from `pool`. */
mixkde_status allow_for_missing(const job_state *job, memory_pool *pool, response_request *request);
mixkde_status allow_for_censoring(const job_state *job, memory_pool *pool, response_request *request);

#endif
