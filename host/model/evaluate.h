/* A fitted density at any place, and its distribution. */
#ifndef HOST_MODEL_EVALUATE_H
#define HOST_MODEL_EVALUATE_H

#include "host/model/result.h"

typedef struct density_choice {
    const mixkde_result *result;
    const mixkde_data *data;
    int32_t response, group;
} density_choice;

/* As the public functions mixkde_result_evaluate, _cdf, _quantile and _sample. */
mixkde_status evaluate_density(job_state *job, density_choice which, const double *t, int64_t count, double *values);
mixkde_status evaluate_cdf(job_state *job, density_choice which, const double *t, int64_t count, double *values);
mixkde_status evaluate_quantiles(job_state *job, density_choice which, const double *probabilities, int64_t count,
                                 double *values);
mixkde_status draw_values(job_state *job, density_choice which, uint64_t seed, int64_t count, double *values);

#endif
