#include "host/model/stored.h"

#include "host/model/columns.h"
#include "host/model/conceal.h"

#include <string.h>

enum { MODEL_FORMAT = 2 };

/* As in PNG, the first and the last byte do not survive being handled as text. */
static const char MAGIC[] = "\x89mixkde\n";

static bool is_model(text_span content, const earlier_run *run) {
    return span_starts_with(content, MAGIC);
}

const lone_kind MODEL_KIND = {is_model, true};

static mixkde_status store_settings(binary_stream *stream, mixkde_options *options) {
    double *numbers[] = {&options->range_low,   &options->range_high, &options->bounds_low,
                         &options->bounds_high, &options->bands,      &options->adjust};
    TRY(store_int32(stream, (int32_t *)&options->kernel, 0, MIXKDE_KERNEL_UNIFORM));
    TRY(store_int32(stream, &options->standardize, INT32_MIN, INT32_MAX));
    TRY(store_int32(stream, (int32_t *)&options->metric, 0, MIXKDE_METRIC_COSINE));
    TRY(store_int32(stream, &options->refine, INT32_MIN, INT32_MAX));
    TRY(store_int32(stream, &options->log, INT32_MIN, INT32_MAX));
    TRY(store_bytes(stream, &options->seed, sizeof options->seed));
    TRY(store_int64(stream, &options->resamples, 0, INT32_MAX));
    for (int i = 0; i < COUNT_OF(numbers); i++)
        TRY(store_double(stream, numbers[i]));
    bool may_hold_rows = !conceals_rows(options);
    if (stream->format != 1)
        TRY(store_flag(stream, &may_hold_rows));
    if (is_loading(stream)) /* the method asked for is not stored, and every model of format 1 could hold rows */
        options->keep_rows = may_hold_rows || stream->format == 1;
    return MIXKDE_OK;
}

static mixkde_status store_density(binary_stream *stream, const mixkde_options *options, mixkde_density *density) {
    const double **curves[] = {&density->t, &density->density, &density->lower, &density->upper};
    double *numbers[] = {&density->bandwidth, &density->mean,       &density->sd,
                         &density->mean_se,   &density->zero_share, &density->beyond};
    bool has_bands = density->lower;
    TRY(store_int64(stream, &density->size, 0, MIXKDE_MAX_ROWS));
    TRY(store_text(stream, &density->rule));
    for (int i = 0; i < COUNT_OF(numbers); i++)
        TRY(store_double(stream, numbers[i]));
    if (stream->format == 1) { /* every response had the options' bounds */
        density->bounds_low = options->bounds_low;
        density->bounds_high = options->bounds_high;
    } else {
        TRY(store_double(stream, &density->bounds_low));
        TRY(store_double(stream, &density->bounds_high));
    }
    TRY(store_bytes(stream, density->quantiles, sizeof density->quantiles));
    TRY(store_int64(stream, &density->steps, 0, MIXKDE_MAX_ROWS));
    if (density->steps) {
        TRY(store_doubles(stream, (double **)&density->step_t, density->steps, INFINITY));
        TRY(store_doubles(stream, (double **)&density->survival, density->steps, INFINITY));
    }
    if (is_loading(stream))
        density->restricted_to = restriction_of(density);
    if (!density->rule)
        return MIXKDE_OK;
    TRY(store_int64(stream, &density->grid, 1, INT32_MAX));
    TRY(store_flag(stream, &has_bands));
    for (int i = 0; i < (has_bands ? 4 : 2); i++)
        TRY(store_doubles(stream, (double **)curves[i], density->grid, INFINITY));
    return MIXKDE_OK;
}

static mixkde_status store_comparisons(binary_stream *stream, fit_result *result) {
    mixkde_result *view = &result->view;
    TRY(store_int32(stream, &view->comparison_count, 0, INT32_MAX));
    ROOM_TO_LOAD(stream, result->comparisons, view->comparison_count);
    for (int32_t i = 0; i < view->comparison_count; i++) {
        mixkde_comparison *comparison = &result->comparisons[i];
        mixkde_interval *intervals[] = {&comparison->difference, &comparison->distance, &comparison->superiority};
        TRY(store_int32(stream, &comparison->response, 0, view->responses - 1));
        TRY(store_int32(stream, &comparison->first, 1, view->groups));
        TRY(store_int32(stream, &comparison->second, 1, view->groups));
        TRY(store_double(stream, &comparison->horizon));
        for (int k = 0; k < COUNT_OF(intervals); k++)
            TRY(store_bytes(stream, intervals[k], sizeof *intervals[k]));
    }
    return MIXKDE_OK;
}

mixkde_status store_summary(binary_stream *stream, fit_result *result) {
    mixkde_result *view = &result->view;
    const char **texts[] = {&view->method, &view->backend, &view->reason, &view->estimator, &view->estimator_reason};
    double *numbers[] = {&view->tree_weight, &view->radius, &view->gap, &view->misclassification};
    if (is_loading(stream)) {
        result->source = FROM_MODEL;
        result->options = DEFAULT_OPTIONS;
        view->chosen_candidate = -1;
    }
    TRY(store_settings(stream, &result->options));
    TRY(store_int64(stream, &view->rows, 1, MIXKDE_MAX_ROWS));
    TRY(store_int64(stream, &view->n, 1, MIXKDE_MAX_ROWS));
    TRY(store_int64(stream, &view->rows_dropped, 0, MIXKDE_MAX_ROWS - view->n));
    TRY(store_int64(stream, &view->unassigned, 0, view->n));
    TRY(store_int32(stream, &view->groups, 1, MIXKDE_MAX_ROWS));
    TRY(store_int32(stream, &view->responses, 0, MIXKDE_MAX_COLUMNS));
    for (int i = 0; i < COUNT_OF(texts); i++)
        TRY(store_text(stream, texts[i]));
    for (int i = 0; i < COUNT_OF(numbers); i++)
        TRY(store_double(stream, numbers[i]));
    TRY(store_notices(stream, &result->notices, view));
    ROOM_TO_LOAD(stream, result->groups, view->groups);
    for (int32_t g = 0; g < view->groups; g++) {
        TRY(store_int64(stream, &result->groups[g].size, 0, view->n));
        TRY(store_double(stream, &result->groups[g].weight));
        TRY(store_double(stream, &result->groups[g].weight_se));
        TRY(store_double(stream, &result->groups[g].stability));
        if (is_loading(stream))
            result->groups[g].certainty = result->groups[g].doubtful = NAN;
    }
    TRY(store_texts(stream, &result->response_names, view->responses));
    ROOM_TO_LOAD(stream, result->densities, (int64_t)view->responses * view->groups);
    for (int64_t i = 0; i < (int64_t)view->responses * view->groups; i++)
        TRY(store_density(stream, &result->options, &result->densities[i]));
    TRY(store_int32(stream, &view->includes_clustering_error, 0, 1));
    TRY(store_comparisons(stream, result));
    return expect(view->backend && view->estimator && view->method &&
                  !view->method[strspn(view->method, "abcdefghijklmnopqrstuvwxyz0123456789-")]);
}

/* `unknown` gets the name of a classifier that this version lacks. */
static mixkde_status store_model(binary_stream *stream, mixkde_model *model, const char **unknown) {
    fit_result *fit = &model->fit;
    const char *name = is_loading(stream) ? NULL : fit->classifier.kind->name;
    TRY(store_summary(stream, fit));
    TRY(store_int32(stream, &fit->scaling.columns, 1, MIXKDE_MAX_COLUMNS));
    TRY(store_columns(stream, fit->scaling.columns, &model->columns));
    TRY(store_scaling(stream, &fit->scaling));
    TRY(store_text(stream, &name));
    TRY(expect(name));
    if (is_loading(stream))
        fit->classifier =
            (point_classifier){.kind = classifier_named(name), .d = fit->scaling.d, .groups = fit->view.groups};
    *unknown = fit->classifier.kind ? NULL : name;
    TRY(expect(fit->classifier.kind));
    return store_classifier(stream, &fit->classifier);
}

mixkde_status put_model(const mixkde_model *model, text_sink *sink) {
    binary_stream stream = {.sink = sink};
    const char *unknown = NULL;
    TRY(start_sealed(&stream, MAGIC, MODEL_FORMAT));
    TRY(store_model(&stream, (mixkde_model *)model, &unknown));
    end_sealed(&stream);
    return MIXKDE_OK;
}

mixkde_status parse_model(job_state *job, text_span bytes, const char *name, mixkde_model *model) {
    binary_stream stream = {.pool = &model->fit.pool};
    const char *unknown = NULL;
    if (!is_model(bytes, NULL))
        return REFUSE(job,
                      "%s is %s; a model is written by {`fit --save` or `cluster --save`|`Result.save`|the command}",
                      name, bytes.length ? "not a mixkde model, or its start is damaged" : "empty");
    if (!open_sealed(bytes, &stream.format, &stream.rest))
        return REFUSE(job, "the model %s is damaged or cut short: its checksum does not match. Copy or save it again",
                      name);
    if (stream.format < 1 || stream.format > MODEL_FORMAT)
        return REFUSE(job, "the model %s has format %u, and this mixkde reads formats 1 to %d; install a later version",
                      name, stream.format, MODEL_FORMAT);
    const mixkde_status status = store_model(&stream, model, &unknown);
    if (unknown)
        return REFUSE(job, "the model %s predicts by '%.80s', which this mixkde lacks; install a later version", name,
                      unknown);
    if (status == MIXKDE_ERR_INPUT || (status == MIXKDE_OK && stream.rest.length))
        return REFUSE(job, "the model %s is damaged: its parts do not agree. Save it again", name);
    TRY(status);
    publish_model(model);
    return MIXKDE_OK;
}

mixkde_status copy_summary(const fit_result *result, fit_result *copy) {
    SCOPED_POOL(scratch);
    text_sink sink = memory_sink(&scratch);
    TRY(store_summary(&(binary_stream){.sink = &sink}, (fit_result *)result));
    return sink.failure ? MIXKDE_ERR_MEMORY
                        : store_summary(&(binary_stream){.rest = {sink.buffer, sink.used}, .pool = &copy->pool}, copy);
}

void publish_model(mixkde_model *model) {
    model->info = (mixkde_model_info){.result = &model->fit.view,
                                      .x_columns = model->fit.scaling.columns,
                                      .x_by_position = model->columns.by_position,
                                      .x_names = model->columns.names,
                                      .y_names = model->fit.response_names,
                                      .rows_held = model->fit.classifier.rows_held,
                                      .x_categories = model->fit.scaling.categories};
}
