#include "host/model/create.h"

#include "host/cluster/nearest_row.h"
#include "host/model/columns.h"
#include "host/model/predict.h"
#include "host/model/stored.h"

static mixkde_status keep_rows(job_state *job, const fit_result *result, const mixkde_data *data, mixkde_model *model) {
    SCOPED_POOL(pool);
    row_batch batch = {.data = data, .count = data->rows};
    int32_t *labels;
    TRY(match_categories(job, &pool, covariates_of(data), &model->fit.scaling, &batch.layout));
    TRY(scale_batch(job, &pool, model, &batch));
    if (batch.points.n != result->view.n)
        return REFUSE(job, "the covariates have changed since they were fitted");
    ALLOC(&pool, labels, batch.points.n);
    for (int32_t point = 0; point < batch.points.n; point++)
        labels[point] = GREATER(result->view.labels[batch.rows[point]], 0);
    return hold_rows(job, &model->fit.pool, &batch.points, labels,
                     result->clustering.is_cut ? result->clustering.lengths.longest_kept : 0, &model->fit.classifier);
}

mixkde_status create_model(job_state *job, const mixkde_result *view, const mixkde_data *given, mixkde_model *model) {
    const fit_result *result = result_behind(view);
    memory_pool *pool = &model->fit.pool;
    const bool is_kept = result->kept.data.rows;
    mixkde_data data;
    if (result->source != FROM_FIT || !result->classifier.kind)
        return REFUSE(job,
                      "a model needs a fit whose groups came from covariates, and not from labels or another model");
    if (!given && view->model_needs_rows)
        return REFUSE(job, "this model predicts by the nearest row, so it needs the covariates that were fitted");
    TRY(adopt_data(job, given, given && is_kept ? NULL : view, &data));
    if (given)
        TRY(require_fitted_covariates(job, result, &data));
    TRY(job_stage(job, "making the model"));
    TRY(copy_summary(result, &model->fit));
    TRY(copy_scaling(pool, &result->scaling, &model->fit.scaling));
    TRY(copy_classifier(pool, &result->classifier, &model->fit.classifier));
    TRY(is_kept ? copy_columns(pool, data.x_columns, &result->kept.columns, &model->columns)
                : describe_columns(pool, &data, view->labels, &model->columns));
    if (view->model_needs_rows)
        TRY(keep_rows(job, result, &data, model));
    publish_model(model);
    return MIXKDE_OK;
}
