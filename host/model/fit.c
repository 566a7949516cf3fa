#include "host/model/fit.h"

#include "host/base/machine.h"
#include "host/model/densities.h"
#include "host/model/groups.h"
#include "host/model/inputs.h"
#include "host/model/profile.h"
#include "host/model/suspects.h"

mixkde_status fit_all(job_state *job, const mixkde_data *given, fit_result *result) {
    SCOPED_POOL(pool);
    mixkde_data data;
    row_groups grouping;
    mixkde_result *view = &result->view;
    const double start = wall_seconds();
    TRY(adopt_data(job, given, NULL, &data));
    start_result(job, &data, result);
    TRY(check_events(job, &data));
    result->weighted = data.weights;
    result->censored = data.events;
    ALLOC(&result->pool, result->response_names, data.y_columns);
    for (int32_t r = 0; r < data.y_columns; r++)
        ALLOC_WITH(result->response_names[r], data.y_names ? span_copy(&result->pool, span_of(data.y_names[r]))
                                                           : pool_printf(&result->pool, "%d", r + 1));
    TRY(warn_of_codes(job, &data));
    TRY(fit_groups(job, &pool, &data, &grouping, result));
    TRY(warn_of_covariates(job, &data, view));
    result->seconds.cluster = wall_seconds() - start;
    TRY(profile_groups(job, &data, &grouping, result));
    result->seconds.describe = wall_seconds() - start - result->seconds.cluster;
    TRY(fit_densities(job, &data, &grouping, result));
    return finish_result(job, result);
}
