/* Rows that each stand for several. They are repeated, so every result is exactly that of the longer table. */
#ifndef HOST_MODEL_COUNTS_H
#define HOST_MODEL_COUNTS_H

#include "host/model/result.h"

mixkde_status repeat_rows(job_state *job, memory_pool *pool, const mixkde_data *data, mixkde_data *repeated);

/* Makes the result of the repeated rows that of `data`: a row has the group of its first copy, and is dropped if it has
 * none. */
mixkde_status fold_rows(const mixkde_data *data, fit_result *result);

#endif
