#include "host/model/packed.h"

#include "host/model/kept.h"
#include "host/model/profile.h"
#include "host/model/stored.h"

enum { RESULT_FORMAT = 2 };

static const char MAGIC[] = "\x89mixfit\n";

static mixkde_status store_numbers(binary_stream *stream, double *const *numbers, int count) {
    for (int i = 0; i < count; i++)
        TRY(store_double(stream, numbers[i]));
    return MIXKDE_OK;
}

static mixkde_status store_if_any(binary_stream *stream, const double **values, int64_t count) {
    bool present = *values;
    TRY(store_flag(stream, &present));
    return present ? store_values(stream, values, count) : MIXKDE_OK;
}

static mixkde_status store_stages(binary_stream *stream, fit_result *result) {
    TRY(store_int32(stream, &result->stage_count, 0, WORK_KINDS));
    for (work_stage *stage = result->stages; stage < result->stages + result->stage_count; stage++) {
        TRY(store_text(stream, &stage->name));
        TRY(store_double(stream, &stage->gpu_share));
    }
    return MIXKDE_OK;
}

/* What the summary lacks, of that which evaluating or writing reads. The back end is the machine's choice again. */
static mixkde_status store_other_settings(binary_stream *stream, fit_result *result) {
    mixkde_options *options = &result->options;
    stage_seconds *seconds = &result->seconds;
    double *const numbers[] = {&options->tolerance, &seconds->cluster, &seconds->bandwidth, &seconds->density,
                               &seconds->describe};
    TRY(store_int64(stream, &options->grid, 0, MIXKDE_MAX_GRID));
    TRY(store_int32(stream, (int32_t *)&options->wording, 0, MIXKDE_WORDING_R));
    TRY(store_int32(stream, &options->threads, 0, INT32_MAX));
    TRY(store_flag(stream, &result->weighted));
    TRY(store_flag(stream, &result->censored));
    if (stream->format != 1) {
        TRY(store_flag(stream, &result->counted));
        TRY(store_flag(stream, &result->screened));
        TRY(store_stages(stream, result));
    }
    return store_numbers(stream, numbers, COUNT_OF(numbers));
}

static mixkde_status store_rows(binary_stream *stream, mixkde_result *view) {
    TRY(store_int32s(stream, (int32_t **)&view->labels, view->rows, MIXKDE_DROPPED, view->groups));
    TRY(store_if_any(stream, &view->memberships, view->rows * view->groups));
    return store_if_any(stream, &view->linkage, 4 * (view->n - 1));
}

static mixkde_status store_smoothed(binary_stream *stream, fit_result *result) {
    const int64_t count = (int64_t)result->view.responses * result->view.groups;
    ROOM_TO_LOAD(stream, result->smoothed, count);
    for (value_sample *sample = result->smoothed; sample < result->smoothed + count; sample++) {
        double *const numbers[] = {&sample->low, &sample->high, &sample->total, &sample->lent_sd};
        TRY(store_int64(stream, &sample->count, 0, INT64_MAX));
        TRY(store_if_any(stream, &sample->values, sample->count));
        TRY(store_if_any(stream, &sample->weights, sample->count));
        TRY(store_numbers(stream, numbers, COUNT_OF(numbers)));
        TRY(store_flag(stream, &sample->sorted));
    }
    return MIXKDE_OK;
}

static mixkde_status store_candidates(binary_stream *stream, mixkde_candidate *candidates, int32_t most,
                                      int32_t *count) {
    TRY(store_int32(stream, count, 0, most));
    for (mixkde_candidate *each = candidates; each < candidates + *count; each++) {
        TRY(store_text(stream, &each->method));
        TRY(store_int32(stream, &each->groups, 0, INT32_MAX));
        TRY(store_double(stream, &each->score));
    }
    return MIXKDE_OK;
}

static mixkde_status store_clustering(binary_stream *stream, point_clustering *clustering, mixkde_result *view) {
    TRY(store_int32(stream, (int32_t *)&clustering->method, 0, METHOD_COUNT - 1));
    TRY(store_flag(stream, &clustering->is_cut));
    TRY(store_double(stream, &clustering->lengths.longest_kept));
    TRY(store_int32(stream, &view->longest_count, 0, 2 * SHOWN_EDGES));
    TRY(store_values(stream, &view->longest_edges, view->longest_count));
    TRY(store_candidates(stream, clustering->candidates, MOST_CANDIDATES, &view->candidate_count));
    TRY(store_candidates(stream, clustering->evidence, MOST_SUGGESTED_GROUPS, &view->evidence_count));
    TRY(store_int32(stream, &view->chosen_candidate, view->candidate_count ? 0 : -1, view->candidate_count - 1));
    if (is_loading(stream)) {
        view->candidates = clustering->candidates;
        view->evidence = clustering->evidence;
    }
    return store_bytes(stream, clustering->agreement, (size_t)view->candidate_count * sizeof *clustering->agreement);
}

/* Nearest rows have no state until a model is made. */
static mixkde_status store_predictor(binary_stream *stream, fit_result *result) {
    point_classifier *classifier = &result->classifier;
    const char *name = classifier->kind ? classifier->kind->name : NULL;
    TRY(store_text(stream, &name));
    if (!name)
        return MIXKDE_OK;
    TRY(store_bytes(stream, &result->fingerprint, sizeof result->fingerprint));
    TRY(store_int32(stream, &result->view.model_needs_rows, 0, 1));
    TRY(store_int32(stream, &result->scaling.columns, 1, MIXKDE_MAX_COLUMNS));
    TRY(store_scaling(stream, &result->scaling));
    if (is_loading(stream))
        *classifier =
            (point_classifier){.kind = classifier_named(name), .d = result->scaling.d, .groups = result->view.groups};
    TRY(expect(classifier->kind));
    return result->view.model_needs_rows ? store_flag(stream, &classifier->assigns_all)
                                         : store_classifier(stream, classifier);
}

static mixkde_status store_profile(binary_stream *stream, int32_t groups, mixkde_profile *profile) {
    TRY(store_text(stream, &profile->name));
    TRY(store_int32(stream, &profile->column, 0, MIXKDE_MAX_COLUMNS));
    TRY(store_int32(stream, &profile->groups, 2, groups));
    TRY(store_double(stream, &profile->separation));
    TRY(store_int32(stream, &profile->category_count, 0, MIXKDE_MAX_CATEGORIES));
    const int64_t entries = (int64_t)profile->groups + 1;
    if (!profile->category_count) {
        TRY(store_values(stream, &profile->mean, entries));
        return store_values(stream, &profile->sd, entries);
    }
    TRY(store_texts(stream, (const char ***)&profile->categories, profile->category_count));
    TRY(store_int32s(stream, (int32_t **)&profile->commonest, entries, 0, profile->category_count - 1));
    return store_values(stream, &profile->shares, entries * profile->category_count);
}

static mixkde_status store_descriptions(binary_stream *stream, fit_result *result) {
    mixkde_result *view = &result->view;
    for (mixkde_group *group = result->groups; group < result->groups + view->groups; group++) {
        TRY(store_text(stream, &group->label));
        TRY(store_text(stream, &group->traits));
        TRY(store_double(stream, &group->certainty));
        TRY(store_double(stream, &group->doubtful));
    }
    TRY(store_int32(stream, &view->profile_count, 0, PROFILED_COLUMNS));
    ROOM_TO_LOAD(stream, result->profiles, view->profile_count);
    for (int32_t i = 0; i < view->profile_count; i++)
        TRY(store_profile(stream, view->groups, &result->profiles[i]));
    TRY(store_int32(stream, &view->truth_count, 0, INT32_MAX));
    const int64_t cells = view->truth_count * ((int64_t)view->groups + 1);
    TRY(store_texts(stream, (const char ***)&view->truth_names, view->truth_count));
    ROOM_TO_LOAD(stream, view->truth_table, cells);
    TRY(store_bytes(stream, (int64_t *)view->truth_table, (size_t)cells * sizeof *view->truth_table));
    TRY(store_int32(stream, &view->digest_count, 0, INT32_MAX));
    return store_texts(stream, (const char ***)&view->digest, view->digest_count);
}

static mixkde_status store_result(binary_stream *stream, fit_result *result) {
    TRY(store_summary(stream, result));
    TRY(store_other_settings(stream, result));
    TRY(store_clustering(stream, &result->clustering, &result->view));
    TRY(store_predictor(stream, result));
    TRY(store_descriptions(stream, result));
    if (is_loading(stream)) {
        result->source = FROM_FIT;
        stream->pool = &result->arrays;
    }
    TRY(store_rows(stream, &result->view));
    TRY(store_smoothed(stream, result));
    TRY(store_kept(stream, result, &result->kept));
    if (is_loading(stream)) {
        result->seen.y = result->kept.data.y;
        result->seen.weights = result->kept.data.weights;
    }
    return MIXKDE_OK;
}

mixkde_status put_result(job_state *job, const fit_result *result, text_sink *sink) {
    binary_stream stream = {.sink = sink};
    if (!result->kept.data.rows)
        return REFUSE(job, "a result must keep its data before it is packed; call mixkde_result_keep");
    TRY(start_sealed(&stream, MAGIC, RESULT_FORMAT));
    TRY(store_result(&stream, (fit_result *)result));
    end_sealed(&stream);
    return MIXKDE_OK;
}

mixkde_status parse_result(job_state *job, text_span bytes, fit_result *result) {
    binary_stream stream = {.pool = &result->pool};
    if (!span_starts_with(bytes, MAGIC) || !open_sealed(bytes, &stream.format, &stream.rest))
        return REFUSE(job, "the stored result is damaged or cut short; fit it again");
    const mixkde_status status =
        stream.format >= 1 && stream.format <= RESULT_FORMAT ? store_result(&stream, result) : MIXKDE_ERR_INPUT;
    if (status == MIXKDE_ERR_INPUT || (status == MIXKDE_OK && stream.rest.length))
        return REFUSE(job,
                      "the stored result has a format or a method that this mixkde lacks; install a later version");
    return status;
}
