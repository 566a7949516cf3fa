/* What the groups are: their covariates, with those that part them first. */
#ifndef HOST_MODEL_PROFILE_H
#define HOST_MODEL_PROFILE_H

#include "host/model/result.h"

enum { PROFILED_GROUPS = 50, PROFILED_COLUMNS = 100 };

/* Gives the result its profiles, and its groups their traits. O(n d). */
mixkde_status profile_groups(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result);

#endif
