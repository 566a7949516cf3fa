/* Rows that each stand for several. They are repeated, so every result is exactly that of the longer table. */
#ifndef HOST_MODEL_COUNTS_H
#define HOST_MODEL_COUNTS_H

#include "host/model/result.h"

mixkde_status repeat_rows(job_state *job, memory_pool *pool, const mixkde_data *data, mixkde_data *repeated);

/* Gives the result of the repeated rows a label for each row of `data`: that of its first copy, or dropped if it has
 * none. Its sizes stay those of the repeated rows. */
mixkde_status fold_rows(const mixkde_data *data, fit_result *result);

#endif
