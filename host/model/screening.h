/* Gives a model the rows as its fit would have seen them. Each may replace `*data` by a copy in `pool`. */
#ifndef HOST_MODEL_SCREENING_H
#define HOST_MODEL_SCREENING_H

#include "host/model/model.h"

/* The rows that codes or counts dropped lose their covariates. `*data` may be NULL. */
mixkde_status screen_fitted_rows(job_state *job, memory_pool *pool, const fit_result *result, const mixkde_data **data);

/* Codes become missing, and the notices of that join the data's. */
mixkde_status screen_new_rows(job_state *job, memory_pool *pool, const mixkde_model *model, const mixkde_data **data);

#endif
