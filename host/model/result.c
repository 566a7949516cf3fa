#include "host/model/result.h"

#include "host/base/machine.h"
#include "host/base/random.h"
#include "host/geometry/labels.h"
#include "host/model/truth.h"

mixkde_status adopt_data(job_state *job, const mixkde_data *given, const mixkde_result *result, mixkde_data *data) {
    if (!given && result && result_behind(result)->kept.data.rows) {
        *data = result_behind(result)->kept.data;
        return MIXKDE_OK;
    }
    *data = (mixkde_data){.size = sizeof *data};
    TRY(adopt_struct(data, sizeof *data, given, job->error));
    if (data->x)
        data->x_matrix = matrix_of_doubles(data->x, data->x_columns);
    data->x = NULL;
    if (data->rows < 1 || data->rows > MIXKDE_MAX_ROWS)
        return REFUSE(job, "the data have %lld rows; they need from 1 to %d", (long long)data->rows, MIXKDE_MAX_ROWS);
    if (data->x_columns < 0 || data->y_columns < 0 || data->y_columns > MIXKDE_MAX_COLUMNS ||
        (data->x_columns && !data->x_matrix.values) || (data->y_columns && !data->y))
        return REFUSE(job, "the data claim %d covariates and %d responses, which their arrays do not match",
                      data->x_columns, data->y_columns);
    if (data->x_columns)
        TRY(check_matrix(job, &data->x_matrix, data->x_columns));
    if (result && (!result->labels || data->rows != result->rows ||
                   (data->y_columns != result->responses && result_behind(result)->source == FROM_FIT)))
        return REFUSE(job, "the result was trimmed, or these are not the data that it was fitted to");
    if (!result)
        return check_given_notices(job, data);
    data->y = result_behind(result)->seen.y ? result_behind(result)->seen.y : data->y;
    data->weights = result_behind(result)->seen.weights ? result_behind(result)->seen.weights : data->weights;
    return MIXKDE_OK;
}

uint64_t fingerprint_of(const fit_result *result, const mixkde_data *data) {
    enum { SAMPLED_ROWS = 256 };
    const int32_t *labels = result->screened ? result->view.labels : NULL;
    uint64_t print = (uint64_t)data->x_columns;
    for (int64_t row = 0; row < data->rows; row += data->rows / SAMPLED_ROWS + 1)
        for (int32_t k = 0; k < data->x_columns && (!labels || labels[row] >= 0); k++)
            print = mix_number(print, covariate_at(data, row, k));
    return print;
}

mixkde_status copy_as_doubles(job_state *job, memory_pool *pool, int64_t rows, int32_t columns, mixkde_matrix *matrix,
                              double **copy) {
    TRY(require_memory(job, 8.0 * (double)rows * columns, "a copy of the data without their codes"));
    ALLOC(pool, *copy, rows * columns);
    for (int64_t row = 0; row < rows; row++)
        for (int32_t k = 0; k < columns; k++)
            (*copy)[row * columns + k] = matrix_value(matrix, row, k);
    *matrix = matrix_of_doubles(*copy, columns);
    return MIXKDE_OK;
}

mixkde_status require_fitted_covariates(job_state *job, const fit_result *result, const mixkde_data *data) {
    return data->rows == result->view.rows && data->x_columns == result->scaling.columns &&
                   fingerprint_of(result, data) == result->fingerprint
               ? MIXKDE_OK
               : REFUSE(job, "the covariates have changed since they were fitted");
}

void start_result(job_state *job, const mixkde_data *data, fit_result *result) {
    result->notices.pool = &result->pool;
    job->notices = &result->notices;
    add_given_notices(job->notices, data);
    result->options = job->options;
    result->options.progress = NULL;
    result->options.team = NULL;
    result->options.checkpoint = NULL;
    result->view = (mixkde_result){.rows = data->rows,
                                   .responses = data->y_columns,
                                   .tree_weight = NAN,
                                   .radius = NAN,
                                   .gap = NAN,
                                   .misclassification = NAN,
                                   .chosen_candidate = -1,
                                   .estimator = "two-step"};
}

mixkde_status start_groups(fit_result *result) {
    ALLOC(&result->pool, result->groups, result->view.groups);
    for (int32_t g = 0; g < result->view.groups; g++)
        result->groups[g] = (mixkde_group){.stability = NAN, .certainty = NAN, .doubtful = NAN};
    return MIXKDE_OK;
}

mixkde_status make_memberships(job_state *job, fit_result *result, double **memberships) {
    const int64_t cells = result->view.rows * result->view.groups;
    TRY(require_memory(job, 8.0 * (double)cells, "a membership for each row and group"));
    ALLOC(&result->arrays, *memberships, cells);
    result->view.memberships = *memberships;
    return MIXKDE_OK;
}

mixkde_status count_result(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result) {
    SCOPED_POOL(pool);
    mixkde_result *view = &result->view;
    const int32_t *labels = view->labels;
    int64_t *sizes;
    ALLOC(&pool, sizes, (int64_t)view->groups + 1);
    count_groups(labels, data->rows, view->groups, sizes);
    view->unassigned = sizes[0];
    for (int32_t g = 0; g <= view->groups; g++)
        view->n += sizes[g];
    view->rows_dropped = data->rows - view->n;
    TRY(estimate_weights(grouping, result->groups));
    for (int32_t g = 0; result->stability && g < view->groups; g++)
        result->groups[g].stability = result->stability[g];
    return data->truth ? score_against_truth(job, &result->pool, data, view) : MIXKDE_OK;
}

mixkde_status finish_result(const job_state *job, fit_result *result) {
    gpu_report(job);
    ALLOC_WITH(result->view.backend, span_copy(&result->pool, span_of(backend_name(job))));
    result->stage_count = list_stages(job, result->stages);
    result->view.checkpointed = job->checkpointed;
    return publish_notices(&result->notices, &result->view);
}

void release_result(fit_result *result) {
    pool_release(&result->arrays);
    pool_release(&result->pool);
}
