/* The summary of one result as JSON. */
#include "host/report/summary.h"

#include "host/density/estimate.h"
#include "host/report/result_folder.h"

enum { SUMMARY_FORMAT = 1 };

static const char *const LINE = ",\n  ";

static void put_key_number(text_sink *sink, const char *before, const char *key, double value) {
    put_format(sink, "%s\"%s\": ", before, key);
    put_json_number(sink, value);
}

static void put_key_text(text_sink *sink, const char *before, const char *key, const char *text) {
    put_format(sink, "%s\"%s\": ", before, key);
    put_json_text(sink, text);
}

static const char *item_start(int64_t index) {
    return index ? ",\n    {" : "\n    {";
}

static void put_texts(text_sink *sink, const char *before, const char *key, const char *const *texts, int32_t count,
                      const char *between) {
    put_format(sink, "%s\"%s\": [", before, key);
    for (int32_t i = 0; i < count; i++) {
        put_text(sink, i ? between : "");
        put_json_text(sink, texts[i]);
    }
    put_text(sink, "]");
}

static void put_key_flag(text_sink *sink, const char *before, const char *key, bool flag) {
    put_format(sink, "%s\"%s\": %s", before, key, flag ? "true" : "false");
}

/* `chosen` is -1 for none. */
static void put_candidates(text_sink *sink, const char *key, const mixkde_candidate *candidates, int32_t count,
                           int32_t chosen) {
    if (count == 0)
        return;
    put_format(sink, "%s\"%s\": [", LINE, key);
    for (int32_t i = 0; i < count; i++) {
        put_key_text(sink, item_start(i), "method", candidates[i].method);
        put_key_number(sink, ", ", "groups", candidates[i].groups);
        put_key_number(sink, ", ", "score", candidates[i].score);
        if (i == chosen)
            put_key_flag(sink, ", ", "chosen", true);
        put_text(sink, "}");
    }
    put_text(sink, "]");
}

static void put_groups(const fit_result *result, text_sink *sink) {
    put_format(sink, "%s\"groups\": [", LINE);
    for (int32_t g = 0; g < result->view.groups; g++) {
        const mixkde_group *group = &result->groups[g];
        put_key_number(sink, item_start(g), "group", g + 1);
        put_key_number(sink, ", ", "size", (double)group->size);
        put_key_number(sink, ", ", "weight", group->weight);
        put_key_number(sink, ", ", "weight_se", group->weight_se);
        if (!isnan(group->stability))
            put_key_number(sink, ", ", "stability", group->stability);
        if (group->label)
            put_key_text(sink, ", ", "label", group->label);
        if (!isnan(group->certainty)) {
            put_key_number(sink, ", ", "certainty", group->certainty);
            put_key_number(sink, ", ", "doubtful", group->doubtful);
        }
        if (group->traits)
            put_key_text(sink, ", ", "traits", group->traits);
        put_text(sink, "}");
    }
    put_text(sink, "]");
}

static void put_numbers(text_sink *sink, const double *values, int32_t count) {
    put_text(sink, "[");
    for (int32_t i = 0; i < count; i++) {
        put_text(sink, i ? ", " : "");
        put_json_number(sink, values[i]);
    }
    put_text(sink, "]");
}

static void put_profile_entry(const mixkde_profile *profile, int32_t group, text_sink *sink) {
    put_text(sink, "{");
    if (group)
        put_format(sink, "\"group\": %d, ", group);
    if (profile->mean) {
        put_key_number(sink, "", "mean", profile->mean[group]);
        put_key_number(sink, ", ", "sd", profile->sd[group]);
    } else {
        put_text(sink, "\"shares\": ");
        put_numbers(sink, profile->shares + (int64_t)group * profile->category_count, profile->category_count);
    }
    put_text(sink, "}");
}

static void put_profiles(const fit_result *result, text_sink *sink) {
    put_format(sink, "%s\"profile\": [", LINE);
    for (int32_t i = 0; i < result->view.profile_count; i++) {
        const mixkde_profile *profile = &result->profiles[i];
        put_key_text(sink, item_start(i), "x", profile->name);
        put_key_number(sink, ", ", "separation", profile->separation);
        if (profile->categories)
            put_texts(sink, ", ", "categories", profile->categories, profile->category_count, ", ");
        put_text(sink, ", \"all\": ");
        put_profile_entry(profile, 0, sink);
        for (int32_t group = 1; group <= profile->groups; group++) {
            put_text(sink, group > 1 ? ", " : ",\n     \"groups\": [");
            put_profile_entry(profile, group, sink);
        }
        put_text(sink, "]}");
    }
    put_text(sink, "]");
}

static void put_truth(const mixkde_result *view, text_sink *sink) {
    put_format(sink, "%s\"truth\": {", LINE);
    put_texts(sink, "", "names", view->truth_names, view->truth_count, ", ");
    put_text(sink, ", \"rows\": [");
    for (int64_t label = 0; label <= view->groups; label++)
        for (int32_t code = 0; code < view->truth_count; code++)
            put_format(sink, "%s%lld",
                       code    ? ", "
                       : label ? "], ["
                               : "[",
                       (long long)view->truth_table[label * view->truth_count + code]);
    put_text(sink, "]]}");
}

static void put_bounds(text_sink *sink, const char *before, double low, double high) {
    if (isinf(low) && isinf(high))
        return;
    put_format(sink, "%s\"bounds\": {", before);
    put_key_number(sink, "", "low", low);
    put_key_number(sink, ", ", "high", high);
    put_text(sink, "}");
}

static void put_densities(const fit_result *result, text_sink *sink) {
    static const char *const levels[] = {"0.05", "0.25", "0.5", "0.75", "0.95"};
    put_format(sink, "%s\"densities\": [", LINE);
    for (int64_t i = 0, listed = 0, groups = result->view.groups; i < result->view.responses * groups; i++) {
        const mixkde_density *density = &result->densities[i];
        if (density->size == 0)
            continue;
        put_key_text(sink, item_start(listed++), "y", result->response_names[i / groups]);
        put_key_number(sink, ", ", "group", (double)(i % groups + 1));
        put_key_number(sink, ", ", "bandwidth", density->bandwidth);
        put_key_text(sink, ", ", "rule", density->rule);
        put_key_number(sink, ", ", "size", (double)density->size);
        put_key_number(sink, ", ", "mean", density->mean);
        put_key_number(sink, ", ", "mean_se", density->mean_se);
        put_key_number(sink, ", ", "sd", density->sd);
        if (density->zero_share > 0)
            put_key_number(sink, ", ", "zero_share", density->zero_share);
        if (result->censored)
            put_key_number(sink, ", ", "beyond", density->beyond);
        put_bounds(sink, ", ", density->bounds_low, density->bounds_high);
        for (int q = 0; q < COUNT_OF(levels); q++)
            put_key_number(sink, q ? ", " : ",\n     \"quantiles\": {", levels[q], density->quantiles[q]);
        put_text(sink, "}}");
    }
    put_text(sink, "]");
}

static void put_interval(text_sink *sink, const char *key, mixkde_interval interval) {
    put_format(sink, ",\n     \"%s\": {", key);
    put_key_number(sink, "", "estimate", interval.estimate);
    put_key_number(sink, ", ", "low", interval.low);
    put_key_number(sink, ", ", "high", interval.high);
    put_text(sink, "}");
}

static void put_comparisons(const fit_result *result, text_sink *sink) {
    put_format(sink, "%s\"comparisons\": [", LINE);
    for (int32_t i = 0; i < result->view.comparison_count; i++) {
        const mixkde_comparison *pair = &result->comparisons[i];
        put_key_text(sink, item_start(i), "y", result->response_names[pair->response]);
        put_key_number(sink, ", ", "first", pair->first);
        put_key_number(sink, ", ", "second", pair->second);
        if (isfinite(pair->horizon))
            put_key_number(sink, ", ", "horizon", pair->horizon);
        put_interval(sink, "difference", pair->difference);
        put_interval(sink, "distance", pair->distance);
        put_interval(sink, "superiority", pair->superiority);
        put_text(sink, "}");
    }
    put_text(sink, "]");
}

static void put_settings(const fit_result *result, text_sink *sink) {
    const mixkde_options *options = &result->options;
    put_key_text(sink, LINE, "kernel", KERNEL_NAMES[options->kernel]);
    put_key_number(sink, LINE, "adjust", options->adjust);
    put_key_flag(sink, LINE, "log", options->log);
    put_key_flag(sink, LINE, "weighted", result->weighted);
    put_key_flag(sink, LINE, "counted", result->counted);
    put_key_flag(sink, LINE, "standardize", options->standardize);
    put_key_flag(sink, LINE, "refine", options->refine);
    put_format(sink, "%s\"seed\": %llu", LINE, (unsigned long long)options->seed);
    put_key_text(sink, LINE, "metric", options->metric == MIXKDE_METRIC_COSINE ? "cosine" : "euclidean");
    put_bounds(sink, LINE, options->bounds_low, options->bounds_high);
    if (options->bands > 0) {
        put_key_number(sink, ",\n  \"bands\": {", "level", options->bands);
        put_key_number(sink, ", ", "resamples", (double)options->resamples);
        put_key_flag(sink, ", ", "includes_clustering_error", result->view.includes_clustering_error);
        put_text(sink, "}");
    }
}

static void put_notices(const mixkde_result *view, text_sink *sink) {
    put_format(sink, "%s\"notices\": [", LINE);
    for (int32_t i = 0; i < view->notice_count; i++) {
        const mixkde_notice *notice = &view->notices[i];
        put_key_text(sink, item_start(i), "code", notice->code);
        put_key_text(sink, ", ", "severity", notice->severity == MIXKDE_SEVERITY_WARNING ? "warning" : "note");
        put_key_text(sink, ", ", "subject", notice->subject);
        put_key_number(sink, ", ", "group", notice->group ? (double)notice->group : NAN);
        put_key_text(sink, ", ", "option", notice->option);
        put_text(sink, ", \"figures\": ");
        put_numbers(sink, notice->figures, notice->figure_count);
        put_key_text(sink, ",\n     ", "text", notice->text);
        put_text(sink, "}");
    }
    put_text(sink, "]");
}

static void put_stages(const fit_result *result, text_sink *sink) {
    put_format(sink, "%s\"stages\": [", LINE);
    for (int32_t i = 0; i < result->stage_count; i++) {
        put_key_text(sink, item_start(i), "stage", result->stages[i].name);
        put_key_text(sink, ", ", "backend", result->stages[i].gpu_share > 0.5 ? "cuda" : "cpu");
        put_key_number(sink, ", ", "gpu_share", round(100 * result->stages[i].gpu_share) / 100);
        put_text(sink, "}");
    }
    put_text(sink, "]");
}

void put_summary(const fit_result *result, const mixkde_data *data, const mixkde_origin *origin, double write_seconds,
                 const output_set *outputs, text_sink *sink) {
    const mixkde_result *view = &result->view;
    put_key_number(sink, "{\n  ", "format", SUMMARY_FORMAT);
    put_key_text(sink, LINE, "program", "mixkde");
    put_key_text(sink, LINE, "version", mixkde_version());
    if (result->source == FROM_PREDICTION)
        put_format(sink, "%s" PREDICTED_KEY, LINE);
    put_key_text(sink, LINE, "command", origin->command);
    put_key_text(sink, LINE, "input", origin->input);
    put_key_text(sink, LINE, "detected", origin->detected);
    put_texts(sink, LINE, "x", data->x_names, data->x_names ? data->x_columns : 0, ", ");
    put_key_number(sink, LINE, "n", (double)view->n);
    put_key_number(sink, LINE, "rows_dropped", (double)view->rows_dropped);
    put_key_number(sink, LINE, "unassigned", (double)view->unassigned);
    put_key_text(sink, LINE, "method", view->method);
    put_key_text(sink, LINE, "reason", view->reason);
    put_key_text(sink, LINE, "estimator", view->estimator);
    put_key_text(sink, LINE, "estimator_reason", view->estimator_reason);
    put_key_flag(sink, LINE, "includes_clustering_error", view->includes_clustering_error);
    put_key_text(sink, LINE, "backend", view->backend);
    put_stages(result, sink);
    put_settings(result, sink);
    put_key_number(sink, LINE, "radius", view->radius);
    put_key_number(sink, LINE, "gap", view->gap);
    put_key_number(sink, LINE, "tree_weight", view->tree_weight);
    put_key_number(sink, LINE, "misclassification", view->misclassification);
    put_groups(result, sink);
    put_profiles(result, sink);
    if (view->truth_count)
        put_truth(view, sink);
    put_densities(result, sink);
    put_comparisons(result, sink);
    put_candidates(sink, "candidates", view->candidates, view->candidate_count, view->chosen_candidate);
    put_candidates(sink, "evidence", view->evidence, view->evidence_count, -1);
    put_notices(view, sink);
    put_texts(sink, LINE, "warnings", view->warnings, view->warning_count, ",\n    ");
    put_text(sink, LINE);
    outputs_put_list(outputs, sink);
    put_format(sink,
               "%s\"seconds\": {\"read\": %.6f, \"cluster\": %.6f, \"bandwidth\": %.6f, \"density\": %.6f, "
               "\"describe\": %.6f, \"write\": %.6f}\n}\n",
               LINE, origin->read_seconds, result->seconds.cluster, result->seconds.bandwidth, result->seconds.density,
               result->seconds.describe, write_seconds);
}
