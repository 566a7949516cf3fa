/* The numbers that sum up one response in each group, and how the groups differ in it. */
#ifndef HOST_MODEL_DESCRIBE_H
#define HOST_MODEL_DESCRIBE_H

#include "host/inference/split.h"
#include "host/model/result.h"

/* Room for every response's comparisons. */
mixkde_status start_comparisons(fit_result *result);

/* Means, spreads, quantiles, survival curves and comparisons. It may sort the values, into `pool`. */
mixkde_status describe_response(job_state *job, memory_pool *pool, split_response *split, int32_t response,
                                fit_result *result);

#endif
