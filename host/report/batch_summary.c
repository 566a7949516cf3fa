#include "host/report/batch_summary.h"

#include "host/io/output/outputs.h"
#include "host/report/result_folder.h"

/* Those that count in a response's densities, or without responses in a group. */
static int64_t rows_used(const mixkde_result *view, int32_t response) {
    int64_t used = 0;
    for (int32_t group = 1; view->responses && group <= view->groups; group++)
        used += result_density(view, response, group)->size;
    return view->responses ? used : view->n - view->unassigned;
}

static void put_group(const fit_result *result, int32_t response, int32_t g, int64_t used, text_sink *sink) {
    const mixkde_density none = empty_density(-INFINITY, INFINITY);
    const mixkde_result *view = &result->view;
    const mixkde_density *density = view->responses ? result_density(view, response, g + 1) : &none;
    const int64_t rows = view->n + view->rows_dropped;
    const bool is_partial = 2 * used < rows;
    put_format(sink, "%s,%lld,%lld,%lld,%s,%d,%d,%lld,", is_partial ? "partial" : "ok", (long long)view->n,
               (long long)view->rows_dropped, (long long)view->unassigned, view->method, view->warning_count, g + 1,
               (long long)result->groups[g].size);
    put_number(sink, result->groups[g].weight, ',');
    put_csv_text(sink, view->responses ? result->response_names[response] : "");
    put_text(sink, ",");
    put_number(sink, density->bandwidth, ',');
    put_number(sink, density->mean, ',');
    put_number(sink, density->quantiles[2], ',');
    if (is_partial)
        put_format(sink, "only %lld of %lld rows were used", (long long)used, (long long)rows);
    put_text(sink, ",");
    put_number(sink, result->groups[g].weight_se, ',');
    put_number(sink, density->mean_se, ',');
    put_number(sink, result->censored && density->size ? density->beyond : NAN, ',');
    put_number(sink, density->restricted_to, '\n');
}

static void start_line(const char *input, const char *folder, text_sink *sink) {
    put_csv_text(sink, input);
    put_text(sink, ",");
    put_csv_text(sink, folder);
    put_text(sink, ",");
}

static void put_fitted_file(const char *input, const char *folder, const mixkde_result *view, text_sink *sink) {
    for (int32_t response = 0; response < GREATER(view->responses, 1); response++) {
        const int64_t used = rows_used(view, response);
        for (int32_t g = 0; g < view->groups; g++) {
            start_line(input, folder, sink);
            put_group(result_behind(view), response, g, used, sink);
        }
    }
}

static void put_unfitted_file(const char *input, const char *failure, text_sink *sink) {
    start_line(input, "", sink);
    put_format(sink, "%s,,,,,,,,,,,,,", failure ? "failed" : "pending");
    put_csv_text(sink, failure ? failure : "");
    put_text(sink, ",,,,\n");
}

mixkde_status write_batch(job_state *job, const char *const *inputs, const char *const *folders,
                          const mixkde_result *const *results, const char *const *failures, int32_t count,
                          const char *folder) {
    SCOPED_OUTPUTS(outputs, job);
    text_sink *sink;
    const char *path;
    TRY(job_stage(job, "writing the summary"));
    TRY(require_writable(job, folder));
    ALLOC_WITH(path, pool_printf(&outputs.pool, "%s/" BATCH_SUMMARY, folder));
    TRY(outputs_add_alone(&outputs, path, BATCH_KIND, &sink));
    put_text(sink, BATCH_COLUMNS);
    for (int32_t i = 0; i < count; i++)
        if (results[i])
            put_fitted_file(inputs[i], folders[i], results[i], sink);
        else
            put_unfitted_file(inputs[i], failures[i], sink);
    return outputs_commit_alone(&outputs);
}
