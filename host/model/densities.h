/* The second step of a fit: each group's bandwidth, density, bands and summary, one response at a time. */
#ifndef HOST_MODEL_DENSITIES_H
#define HOST_MODEL_DENSITIES_H

#include "host/model/result.h"

mixkde_status fit_densities(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result);

#endif
