/* The public functions on a model. */
#include "host/api/call.h"
#include "host/api/options.h"
#include "host/io/output/outputs.h"
#include "host/io/table_covariates.h"
#include "host/model/columns.h"
#include "host/model/create.h"
#include "host/model/predict.h"
#include "host/model/screening.h"
#include "host/model/stored.h"

static mixkde_status hand_over(mixkde_status status, mixkde_model *made, mixkde_model **model) {
    if (status == MIXKDE_OK)
        *model = made;
    else
        mixkde_model_free(made);
    return status;
}

static mixkde_status create(job_state *job, const mixkde_result *result, const mixkde_data *data,
                            mixkde_model **model) {
    SCOPED_POOL(pool);
    mixkde_model *made;
    TRY(screen_fitted_rows(job, &pool, result_behind(result), &data));
    ALLOC_WITH(made, pool_new_owner(sizeof *made));
    return hand_over(create_model(job, result, data, made), made, model);
}

mixkde_status mixkde_model_create(const mixkde_result *result, const mixkde_data *data, const mixkde_options *options,
                                  mixkde_model **model, mixkde_error *error) {
    *model = NULL;
    RETURN_JOB(job, options, error, create(&job, result, data, model));
}

const mixkde_model_info *mixkde_model_describe(const mixkde_model *model) {
    return &model->info;
}

static mixkde_status save(job_state *job, const mixkde_model *model, const char *path) {
    SCOPED_OUTPUTS(outputs, job);
    text_sink *sink;
    job->output_option = job->options.wording == MIXKDE_WORDING_COMMAND ? "--save" : "path";
    TRY(job_stage(job, "saving the model"));
    TRY(outputs_add_alone(&outputs, path, MODEL_KIND, &sink));
    TRY(put_model(model, sink));
    return outputs_commit_alone(&outputs);
}

mixkde_status mixkde_model_save(const mixkde_model *model, const char *path, const mixkde_options *options,
                                mixkde_error *error) {
    mixkde_options on_cpu;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, save(&job, model, path));
}

static mixkde_status load(job_state *job, const char *path, mixkde_model **model) {
    SCOPED_POOL(pool);
    byte_source source __attribute__((cleanup(source_close))) = {0};
    mixkde_model *made;
    if (!path)
        return REFUSE(job, "a model needs a path");
    TRY(job_stage(job, "loading the model"));
    TRY(source_read(job, &pool, path, &source));
    ALLOC_WITH(made, pool_new_owner(sizeof *made));
    return hand_over(parse_model(job, source.bytes, source.name, made), made, model);
}

mixkde_status mixkde_model_load(const char *path, const mixkde_options *options, mixkde_model **model,
                                mixkde_error *error) {
    mixkde_options on_cpu;
    *model = NULL;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, load(&job, path, model));
}

static mixkde_status read_for_model(job_state *job, const mixkde_model *model, mixkde_table *table, const char *list,
                                    mixkde_data *data) {
    SCOPED_POOL(pool);
    const covariate_scaling *scaling = &model->fit.scaling;
    column_choice choice;
    bool *categorical;
    TRY(list ? choose_columns(job, &pool, &table->columns, list, &choice)
             : find_in_table(job, &pool, model, table, &choice));
    ALLOC_ZEROED(&pool, categorical, choice.count);
    for (int32_t k = 0; k < LESSER(choice.count, scaling->columns); k++)
        categorical[k] = is_categorical(scaling, k);
    TRY(table_covariates(job, table, &choice, categorical, data));
    data->x_by_position = 1;
    return MIXKDE_OK;
}

mixkde_status mixkde_model_read(const mixkde_model *model, mixkde_table *table, const char *list, mixkde_data *data,
                                mixkde_error *error) {
    RETURN_JOB(job, &table->options, error, read_for_model(&job, model, table, list, data));
}

static mixkde_status predict(job_state *job, const mixkde_model *model, const mixkde_data *data, mixkde_result **view) {
    SCOPED_POOL(pool);
    fit_result *result;
    TRY(screen_new_rows(job, &pool, model, &data));
    ALLOC_WITH(result, pool_new_owner(sizeof *result));
    const mixkde_status status = predict_all(job, model, data, result);
    if (status == MIXKDE_OK)
        *view = &result->view;
    else
        release_result(result);
    return status;
}

mixkde_status mixkde_predict(const mixkde_model *model, const mixkde_data *data, const mixkde_options *options,
                             mixkde_result **result, mixkde_error *error) {
    *result = NULL;
    RETURN_JOB(job, options, error, predict(&job, model, data, result));
}

void mixkde_model_free(mixkde_model *model) {
    if (model)
        release_result(&model->fit);
}
