#include "host/model/create.h"

#include "host/cluster/nearest_row.h"
#include "host/cluster/prototypes.h"
#include "host/model/columns.h"
#include "host/model/conceal.h"
#include "host/model/predict.h"
#include "host/model/result_notices.h"
#include "host/model/stored.h"

static mixkde_status learn_from_rows(job_state *job, const fit_result *result, const mixkde_data *data,
                                     mixkde_model *model) {
    SCOPED_POOL(pool);
    row_batch batch = {.data = data, .count = data->rows};
    const bool conceals = conceals_rows(&result->options);
    const double *weights = result->kept.data.rows ? result->kept.data.weights : data->weights;
    const double longest_kept = result->clustering.is_cut ? result->clustering.lengths.longest_kept : 0;
    int32_t *labels, *counted, count = 0;
    TRY(match_categories(job, &pool, covariates_of(data), &model->fit.scaling, &batch.layout));
    TRY(scale_batch(job, &pool, model, &batch));
    if (batch.points.n != labelled_rows(&result->view))
        return REFUSE(job, "the covariates have changed since they were fitted");
    ALLOC(&pool, labels, batch.points.n);
    ALLOC(&pool, counted, batch.points.n);
    for (int32_t point = 0; point < batch.points.n; point++)
        if (!conceals || !weights || weights[batch.rows[point]] > 0) {
            labels[count] = GREATER(result->view.labels[batch.rows[point]], 0);
            counted[count++] = point;
        }
    point_set points = batch.points;
    if (count < points.n)
        TRY(select_points(&pool, &batch.points, counted, count, &points));
    return (conceals ? make_prototypes : hold_rows)(job, &model->fit.pool, &points, labels, longest_kept,
                                                    &model->fit.classifier);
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
        return REFUSE(job, "this model is made from the rows, so it needs the covariates that were fitted");
    TRY(adopt_data(job, given, given && is_kept ? NULL : view, &data));
    if (given)
        TRY(require_fitted_covariates(job, result, &data));
    TRY(job_stage(job, "making the model"));
    TRY(copy_summary(result, &model->fit));
    TRY(copy_scaling(pool, &result->scaling, &model->fit.scaling));
    TRY(copy_classifier(pool, &result->classifier, &model->fit.classifier));
    TRY(is_kept ? copy_columns(pool, data.x_columns, &result->kept.columns, &model->columns)
                : describe_columns(pool, &data, view->labels, &model->columns));
    job->notices = &model->fit.notices;
    job->options.wording = result->options.wording;
    if (conceals_rows(&result->options))
        TRY(conceal_rows(job, result, model));
    if (view->model_needs_rows)
        TRY(learn_from_rows(job, result, &data, model));
    TRY(publish_notices(&model->fit.notices, &model->fit.view));
    publish_model(model);
    return MIXKDE_OK;
}
