/* Numbers that stand for a missing value: those that the caller names, and those that cannot be anything else. */
#ifndef HOST_MODEL_MISSING_CODES_H
#define HOST_MODEL_MISSING_CODES_H

#include "host/base/job.h"

#include <mixkde/fit.h>

typedef struct value_range {
    double low, high;
} value_range;

/* Puts NaN in their place, in copies from `x_pool` and `y_pool`, and asks about doubtful ones. `fitted` is NULL for a
 * fit; for new rows it has the range that a model saw in each of their covariates. One pass over the data, or a few if
 * some column ends at a usual code. */
mixkde_status blank_codes(job_state *job, memory_pool *x_pool, memory_pool *y_pool, const value_range *fitted,
                          mixkde_data *data);

#endif
