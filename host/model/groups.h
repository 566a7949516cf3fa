/* The first step of a fit: a label for each row, and each group's weight. */
#ifndef HOST_MODEL_GROUPS_H
#define HOST_MODEL_GROUPS_H

#include "host/model/result.h"

/* The grouping comes from `pool`. */
mixkde_status fit_groups(job_state *job, memory_pool *pool, const mixkde_data *data, row_groups *grouping,
                         fit_result *result);

#endif
