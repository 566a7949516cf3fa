#include "host/report/batch_summary.h"

#include "host/io/output/outputs.h"
#include "host/report/result_folder.h"

static void put_batch_line(const fit_result *result, int32_t response, int32_t g, text_sink *sink) {
    const mixkde_result *view = &result->view;
    const mixkde_density *density = result_density(view, response, g + 1);
    put_format(sink, "ok,%lld,%lld,%lld,%s,%d,%d,%lld,", (long long)view->n, (long long)view->rows_dropped,
               (long long)view->unassigned, view->method, view->warning_count, g + 1,
               (long long)result->groups[g].size);
    put_number(sink, result->groups[g].weight, ',');
    put_csv_text(sink, density ? result->response_names[response] : "");
    put_text(sink, ",");
    put_number(sink, density ? density->bandwidth : NAN, ',');
    put_number(sink, density ? density->mean : NAN, ',');
    put_number(sink, density ? density->quantiles[2] : NAN, ',');
    put_text(sink, "\n");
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
    for (int32_t i = 0; i < count; i++) {
        const int64_t groups = results[i] ? results[i]->groups : 1,
                      lines = results[i] ? groups * GREATER(results[i]->responses, 1) : 1;
        for (int64_t line = 0; line < lines; line++) {
            put_csv_text(sink, inputs[i]);
            put_text(sink, ",");
            put_csv_text(sink, results[i] ? folders[i] : "");
            put_text(sink, ",");
            if (results[i]) {
                put_batch_line(result_behind(results[i]), (int32_t)(line / groups), (int32_t)(line % groups), sink);
                continue;
            }
            put_text(sink, "failed,,,,,,,,,,,,,");
            put_csv_text(sink, failures[i]);
            put_text(sink, "\n");
        }
    }
    return outputs_commit_alone(&outputs);
}
