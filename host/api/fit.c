/* The public functions on a fit. */
#include "host/model/fit.h"
#include "host/api/call.h"
#include "host/api/options.h"
#include "host/model/evaluate.h"
#include "host/report/batch_summary.h"
#include "host/report/destination.h"
#include "host/report/result_files.h"

static mixkde_status fit(job_state *job, const mixkde_data *data, mixkde_result **view) {
    fit_result *result;
    ALLOC_WITH(result, pool_new_owner(sizeof *result));
    const mixkde_status status = fit_all(job, data, result);
    if (status == MIXKDE_OK)
        *view = &result->view;
    else
        mixkde_result_free(&result->view);
    return status;
}

mixkde_status mixkde_fit(const mixkde_data *data, const mixkde_options *options, mixkde_result **result,
                         mixkde_error *error) {
    *result = NULL;
    RETURN_JOB(job, options, error, fit(&job, data, result));
}

const mixkde_group *mixkde_result_group(const mixkde_result *result, int32_t group) {
    return group >= 1 && group <= result->groups ? &result_behind(result)->groups[group - 1] : NULL;
}

const mixkde_density *mixkde_result_density(const mixkde_result *result, int32_t response, int32_t group) {
    return result_density(result, response, group);
}

const mixkde_comparison *mixkde_result_comparison(const mixkde_result *result, int32_t index) {
    return index >= 0 && index < result->comparison_count ? &result_behind(result)->comparisons[index] : NULL;
}

const mixkde_profile *mixkde_result_profile(const mixkde_result *result, int32_t index) {
    return index >= 0 && index < result->profile_count ? &result_behind(result)->profiles[index] : NULL;
}

void mixkde_result_trim(mixkde_result *result) {
    fit_result *behind = result_behind(result);
    pool_release(&behind->arrays);
    behind->kept = (kept_data){0};
    behind->seen.y = behind->seen.weights = NULL;
    result->labels = NULL;
    result->memberships = result->linkage = NULL;
    for (int64_t i = 0; i < (int64_t)result->responses * result->groups; i++) {
        mixkde_density *density = &behind->densities[i];
        density->grid = density->steps = 0;
        density->t = density->density = density->lower = density->upper = density->step_t = density->survival = NULL;
    }
}

void mixkde_result_free(mixkde_result *result) {
    if (result)
        release_result(result_behind(result));
}

mixkde_status mixkde_result_evaluate(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                     int32_t group, const double *t, int64_t count, double *density,
                                     mixkde_error *error) {
    RETURN_JOB(job, &result_behind(result)->options, error,
               evaluate_density(&job, (density_choice){result, data, response, group}, t, count, density));
}

mixkde_status mixkde_result_cdf(const mixkde_result *result, const mixkde_data *data, int32_t response, int32_t group,
                                const double *t, int64_t count, double *probabilities, mixkde_error *error) {
    RETURN_JOB(job, &result_behind(result)->options, error,
               evaluate_cdf(&job, (density_choice){result, data, response, group}, t, count, probabilities));
}

mixkde_status mixkde_result_quantile(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                     int32_t group, const double *probabilities, int64_t count, double *quantiles,
                                     mixkde_error *error) {
    RETURN_JOB(
        job, &result_behind(result)->options, error,
        evaluate_quantiles(&job, (density_choice){result, data, response, group}, probabilities, count, quantiles));
}

mixkde_status mixkde_result_sample(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                   int32_t group, uint64_t seed, int64_t count, double *draws, mixkde_error *error) {
    RETURN_JOB(job, &result_behind(result)->options, error,
               draw_values(&job, (density_choice){result, data, response, group}, seed, count, draws));
}

mixkde_status mixkde_result_write(const mixkde_result *result, const mixkde_data *data, const mixkde_origin *origin,
                                  const char *folder, const mixkde_options *options, mixkde_error *error) {
    mixkde_options on_cpu;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, write_result(&job, result, data, origin, folder));
}

mixkde_status mixkde_batch_write(const char *const *inputs, const char *const *folders,
                                 const mixkde_result *const *results, const char *const *failures, int32_t count,
                                 const char *folder, mixkde_error *error) {
    RETURN_JOB(job, NULL, error, write_batch(&job, inputs, folders, results, failures, count, folder));
}

mixkde_status mixkde_destination_check(const mixkde_destination *destination, const mixkde_options *options,
                                       mixkde_error *error) {
    mixkde_options on_cpu;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, check_destination(&job, destination));
}
