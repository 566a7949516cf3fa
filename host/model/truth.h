/* A result's labels against the true groups. */
#ifndef HOST_MODEL_TRUTH_H
#define HOST_MODEL_TRUTH_H

#include "host/base/job.h"

#include <mixkde/fit.h>

/* Sets the misclassification rate, and the table, which comes from `pool`. */
mixkde_status score_against_truth(job_state *job, memory_pool *pool, const mixkde_data *data, mixkde_result *view);

#endif
