/* How two groups differ in a response, with 95% intervals. */
#ifndef HOST_INFERENCE_COMPARISON_H
#define HOST_INFERENCE_COMPARISON_H

#include "host/inference/replicates.h"

#include <mixkde/fit.h>

enum { COMPARED_GROUPS = 12 };

static const double NORMAL_975 = 1.959963984540054;

typedef struct compared_group {
    const group_response *response; /* with values, sorted */
    const mixkde_density *density;  /* with its mean and that mean's error */
    const group_errors *errors;
} compared_group;

/* Quantiles of each group that has values, for the replicates. */
mixkde_status comparison_places(const job_state *job, memory_pool *pool, const group_response *responses,
                                int32_t groups, error_places *places);

/* Fills in the intervals and the horizon. The estimates are exact, in one pass over both groups. */
void compare_groups(compared_group first, compared_group second, error_places places, mixkde_comparison *comparison);

#endif
