#include "host/model/fit.h"

#include "host/base/machine.h"
#include "host/model/counts.h"
#include "host/model/densities.h"
#include "host/model/groups.h"
#include "host/model/inputs.h"
#include "host/model/missing_codes.h"
#include "host/model/profile.h"
#include "host/model/suspects.h"

static mixkde_status name_responses(const mixkde_data *data, fit_result *result) {
    ALLOC(&result->pool, result->response_names, data->y_columns);
    for (int32_t r = 0; r < data->y_columns; r++)
        ALLOC_WITH(result->response_names[r], data->y_names ? span_copy(&result->pool, span_of(data->y_names[r]))
                                                            : pool_printf(&result->pool, "%d", r + 1));
    return MIXKDE_OK;
}

static mixkde_status fit_rows(job_state *job, const mixkde_data *data, double start, fit_result *result) {
    SCOPED_POOL(pool);
    row_groups grouping;
    result->view.rows = data->rows;
    TRY(fit_groups(job, &pool, data, &grouping, result));
    TRY(warn_of_covariates(job, data, &result->view));
    result->seconds.cluster = wall_seconds() - start;
    TRY(profile_groups(job, data, &grouping, result));
    result->seconds.describe = wall_seconds() - start - result->seconds.cluster;
    return fit_densities(job, data, &grouping, result);
}

static mixkde_status fit_counted_rows(job_state *job, const mixkde_data *data, double start, fit_result *result) {
    SCOPED_POOL(pool);
    mixkde_data repeated;
    TRY(repeat_rows(job, &pool, data, &repeated));
    const mixkde_status status = fit_rows(job, &repeated, start, result);
    if (status == MIXKDE_ERR_INPUT && job->error)
        append_message(job->error->message, sizeof job->error->message, ". ", "%s",
                       job_spelt(job, "Rows are numbered as if each were repeated by {counts}").text);
    TRY(status);
    return fold_rows(data, result);
}

mixkde_status fit_all(job_state *job, const mixkde_data *given, fit_result *result) {
    SCOPED_POOL(pool);
    mixkde_data raw, data;
    const double start = wall_seconds();
    TRY(adopt_data(job, given, NULL, &raw));
    start_result(job, &raw, result);
    TRY(check_events(job, &raw));
    TRY(name_responses(&raw, result));
    data = raw;
    TRY(blank_codes(job, &pool, &result->arrays, NULL, &data));
    result->weighted = data.weights;
    result->censored = data.events;
    result->counted = data.counts;
    result->screened = data.counts || data.x_matrix.values != raw.x_matrix.values;
    result->seen.y = data.y != raw.y ? data.y : NULL;
    TRY((data.counts ? fit_counted_rows : fit_rows)(job, &data, start, result));
    result->fingerprint = fingerprint_of(result, &data);
    return finish_result(job, result);
}
