/* One response as a sample for each group: its own rows, or all rows weighted by their memberships. */
#ifndef HOST_INFERENCE_SPLIT_H
#define HOST_INFERENCE_SPLIT_H

#include "host/inference/grouping.h"
#include "host/inference/replicates.h"

typedef struct group_part {
    int64_t size;                        /* its own rows with a value */
    const corrected_response *corrected; /* NULL unless that gave its weights */
    int32_t place;                       /* there */
    int32_t *taken;                      /* the model's row of each of its values */
} group_part;

typedef struct split_response {
    int32_t groups;
    group_response *responses; /* not yet prepared */
    group_part *parts;
    bool uncorrected; /* some groups have a model of their covariates, but none of this response */
    /* From find_errors. */
    error_places places;
    group_errors *errors;
} split_response;

/* `pooled` has all the column's values; a single group may share them. */
mixkde_status split_among_groups(job_state *job, memory_pool *pool, const row_groups *grouping,
                                 const response_column *column, const value_sample *pooled, split_response *split);

/* Sorts the prepared responses, and makes the replicates that mean_error needs, and those that comparing the first
 * `compared` groups does. */
mixkde_status find_errors(job_state *job, memory_pool *pool, int32_t compared, split_response *split);

#endif
