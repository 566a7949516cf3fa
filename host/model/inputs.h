/* Checks a caller's weights, events and responses, and puts them in the form that the estimates take. */
#ifndef HOST_MODEL_INPUTS_H
#define HOST_MODEL_INPUTS_H

#include "host/density/by_group.h"
#include "host/inference/grouping.h"

/* Scaled by a power of two to at most 1, with 0 for a missing one. NULL if the data have none. */
mixkde_status read_weights(job_state *job, memory_pool *pool, const mixkde_data *data, const double **weights);

mixkde_status check_events(job_state *job, const mixkde_data *data);

/* One response, with NaN where a row is dropped, has no weight, or has no event. `pooled` gets the other values. */
mixkde_status read_response(job_state *job, memory_pool *pool, const mixkde_data *data, const row_groups *grouping,
                            int32_t response, const char *name, response_column *column, value_sample *pooled);

#endif
