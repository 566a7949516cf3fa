#include "host/model/describe.h"

#include "host/inference/comparison.h"

static const double QUANTILES[5] = {0.05, 0.25, 0.5, 0.75, 0.95};

static int32_t compared_groups(const mixkde_result *view) {
    return view->groups > 1 ? LESSER(view->groups, COMPARED_GROUPS) : 0;
}

mixkde_status start_comparisons(fit_result *result) {
    const int64_t compared = compared_groups(&result->view);
    ALLOC(&result->pool, result->comparisons, result->view.responses * compared * (compared - 1) / 2);
    return MIXKDE_OK;
}

static mixkde_status describe_group(memory_pool *arrays, const group_response *response, const group_errors *errors,
                                    mixkde_density *density) {
    sample_moments(&response->described, &density->mean, &density->sd);
    density->mean_se = mean_error(response, density->mean, density->sd, errors);
    density->mean_se = response->beyond < 1 - 1e-12 ? density->mean_se : NAN; /* no time was observed */
    if (!response->observed) {
        sample_quantiles(&response->described, QUANTILES, COUNT_OF(QUANTILES), density->quantiles);
        return MIXKDE_OK;
    }
    for (int q = 0; q < COUNT_OF(QUANTILES); q++)
        density->quantiles[q] = survival_quantile(response, QUANTILES[q]);
    TRY(survival_steps(arrays, response, &density->steps, &density->step_t, &density->survival));
    density->restricted_to = restriction_of(density);
    return MIXKDE_OK;
}

mixkde_status describe_response(job_state *job, memory_pool *pool, split_response *split, int32_t response,
                                fit_result *result) {
    mixkde_density *densities = result->densities + (int64_t)response * split->groups;
    const int32_t compared = compared_groups(&result->view);
    TRY(find_errors(job, pool, compared, split));
    for (int32_t g = 0; g < split->groups; g++)
        if (densities[g].size)
            TRY(describe_group(&result->arrays, &split->responses[g], &split->errors[g], &densities[g]));
    for (int32_t a = 0; a < compared; a++)
        for (int32_t b = a + 1; b < compared; b++) {
            if (!densities[a].size || !densities[b].size)
                continue;
            mixkde_comparison *comparison = &result->comparisons[result->view.comparison_count++];
            *comparison = (mixkde_comparison){.response = response, .first = a + 1, .second = b + 1};
            compare_groups((compared_group){&split->responses[a], &densities[a], &split->errors[a]},
                           (compared_group){&split->responses[b], &densities[b], &split->errors[b]}, split->places,
                           comparison);
        }
    return MIXKDE_OK;
}
