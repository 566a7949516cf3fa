#include "host/model/predict.h"

#include "host/base/machine.h"
#include "host/geometry/labels.h"
#include "host/model/columns.h"

#include <string.h>

static int64_t predicted_at_once(const job_state *job, const mixkde_model *model) {
    const int64_t values = GREATER(model->fit.scaling.columns, model->fit.scaling.d);
    return GREATER(batch_rows(job, values, values),
                   GREATER(model->fit.classifier.rows_held, model->fit.classifier.prototypes));
}

static mixkde_status refuse_infinity(job_state *job, const mixkde_model *model, const row_batch *batch, int64_t row) {
    for (int32_t k = 0; k < model->fit.scaling.columns; k++) {
        const double value =
            covariate_at(batch->data, batch->first + row, batch->layout.column ? batch->layout.column[k] : k);
        if (isinf(value))
            return REFUSE(job, "row %lld, column %.80s is %g; only finite numbers can be given a group",
                          (long long)(batch->first + row + 1), model->columns.names[k], value);
    }
    return MIXKDE_OK;
}

mixkde_status scale_batch(job_state *job, memory_pool *pool, const mixkde_model *model, row_batch *batch) {
    const covariate_scaling *scaling = &model->fit.scaling;
    const int64_t d = scaling->d;
    const mixkde_matrix *given = &batch->data->x_matrix;
    const point_set all = points_in(given, batch->data->rows, batch->data->x_columns);
    batch->points = point_range(&all, batch->first, (int32_t)batch->count);
    const bool as_given = (all.x || d > PLAIN_COLUMNS) && !scaling->moments && !scaling->exponent && !scaling->cosine &&
                          !scaling->categories && !batch->layout.column;
    double *x, magnitude = as_given ? point_magnitude(job, &batch->points) : NAN;
    int32_t kept = 0;
    ALLOC(pool, batch->rows, batch->count);
    if (magnitude <= LARGEST_COORDINATE) {
        for (int32_t row = 0; row < batch->count; row++)
            batch->rows[row] = row;
        batch->points.magnitude = magnitude;
        return MIXKDE_OK;
    }
    ALLOC(pool, x, batch->count * d);
#pragma omp parallel for num_threads(job->run.threads) if (batch->count * d > THREADED_VALUES)
    for (int64_t row = 0; row < batch->count; row++)
        batch->rows[row] = scale_row(scaling, given, batch->first + row, batch->layout, x + row * d);
    for (int32_t row = 0; row < batch->count; row++) {
        if (!batch->rows[row]) {
            TRY(refuse_infinity(job, model, batch, row));
            continue;
        }
        if (kept < row)
            memcpy(x + kept * d, x + row * d, (size_t)d * sizeof *x);
        batch->rows[kept++] = row;
    }
    magnitude = magnitude_of(job, x, kept * d);
    for (int64_t i = 0; !(magnitude <= LARGEST_COORDINATE) && i < kept * d; i++)
        x[i] = x[i] > -LARGEST_COORDINATE ? LESSER(x[i], LARGEST_COORDINATE) : -LARGEST_COORDINATE;
    batch->points = PLAIN_POINTS(x, kept, scaling->d, fmin(magnitude, LARGEST_COORDINATE));
    return MIXKDE_OK;
}

/* `labels` and `memberships`, which may be NULL, start at the batch's first row. */
static mixkde_status predict_batch(job_state *job, const mixkde_model *model, row_batch batch, int32_t *labels,
                                   double *memberships) {
    SCOPED_POOL(pool);
    const point_classifier *classifier = &model->fit.classifier;
    int32_t *found;
    TRY(scale_batch(job, &pool, model, &batch));
    ALLOC(&pool, found, batch.points.n);
    if (batch.points.n)
        TRY(classify(job, classifier, &batch.points, found));
    memset(labels, MIXKDE_DROPPED, (size_t)batch.count * sizeof *labels);
    for (int32_t point = 0; point < batch.points.n; point++)
        labels[batch.rows[point]] = found[point];
    if (!memberships)
        return MIXKDE_OK;
    TRY(memberships_of(job, classifier, &batch.points, found, memberships));
    spread_to_rows(batch.rows, batch.points.n, batch.count, classifier->groups, memberships);
    return MIXKDE_OK;
}

static void warn_of_outcome(const job_state *job, const mixkde_result *fitted, const mixkde_result *view) {
    const double share = (double)view->unassigned / (double)view->n,
                 earlier = (double)fitted->unassigned / (double)fitted->n;
    if (view->n == 0)
        job_notify(job, WARNING("no-complete-rows"), "Every row has a missing covariate, so none has a group.");
    else if (share > fmax(SUSPECT_UNASSIGNED, 2 * earlier) && view->unassigned >= 5)
        job_notify(
            job, WARNING("many-unassigned", FIGURES(share, earlier)),
            "%.0f%% of the rows are unassigned, against %.0f%% in the fit. They may come from another population, "
            "or be in other units.",
            100 * share, 100 * earlier);
}

mixkde_status predict_all(job_state *job, const mixkde_model *model, const mixkde_data *given, fit_result *result) {
    SCOPED_POOL(pool);
    const double start = wall_seconds();
    const mixkde_result *fitted = &model->fit.view;
    mixkde_result *view = &result->view;
    mixkde_data data;
    row_batch batch = {.data = &data};
    int32_t *labels;
    double *memberships = NULL;
    TRY(adopt_data(job, given, NULL, &data));
    start_result(job, &data, result);
    result->source = FROM_PREDICTION;
    result->options = model->fit.options;
    result->options.refine = false;
    view->responses = 0;
    view->groups = fitted->groups;
    TRY(job_stage(job, "predicting"));
    TRY(find_in_data(job, &pool, model, &data, &batch.layout.column));
    TRY(match_categories(job, &pool, covariates_of(&data), &model->fit.scaling, &batch.layout));
    ALLOC_WITH(view->method, span_copy(&result->pool, span_of(fitted->method)));
    TRY(start_groups(result));
    ALLOC(&result->arrays, labels, data.rows);
    view->labels = labels;
    if (job->options.memberships)
        TRY(make_memberships(job, result, &memberships));
    for (; batch.first < data.rows; batch.first += batch.count) {
        batch.count = LESSER(predicted_at_once(job, model), data.rows - batch.first);
        TRY(job_progress(job, (double)batch.first / (double)data.rows, 0));
        TRY(predict_batch(job, model, batch, labels + batch.first,
                          memberships ? memberships + batch.first * view->groups : NULL));
    }
    TRY(count_result(job, &data, &(row_groups){.rows = data.rows, .groups = view->groups, .labels = labels}, result));
    warn_of_ranges(job, model, &data, batch.layout.column);
    warn_of_outcome(job, fitted, view);
    result->seconds.cluster = wall_seconds() - start;
    return finish_result(job, result);
}
