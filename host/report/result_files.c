#include "host/report/result_files.h"

#include "host/base/decimal.h"
#include "host/base/machine.h"
#include "host/io/npy.h"
#include "host/report/fit_report.h"
#include "host/report/result_folder.h"
#include "host/report/summary.h"

#include <string.h>

enum { ROWS_PER_REPORT = 1000000 };

/* The rows' numbers share all but their last three digits in runs of a thousand. */
static mixkde_status put_labels(job_state *job, const mixkde_result *result, text_sink *sink) {
    enum { COPIED = 16, LINE_BYTES = COPIED + DECIMAL_BYTES + 2, RUN = 1000 };
    put_text(sink, "row,group\n");
    for (int64_t first = 0; first <= result->rows; first += RUN) {
        char *room = sink_room(sink, (size_t)RUN * LINE_BYTES), *next = room, thousands[DECIMAL_BYTES] = "";
        const ptrdiff_t shared = integer_write(thousands, first / RUN) - thousands;
        for (int32_t last = !first; room && last < RUN && first + last <= result->rows; last++) {
            const int32_t label = result->labels[first + last - 1];
            if (first) {
                memcpy(next, thousands, COPIED);
                next += shared;
                *next++ = (char)('0' + last / 100);
                *next++ = (char)('0' + last / 10 % 10);
                *next++ = (char)('0' + last % 10);
            } else {
                next = integer_write(next, last);
            }
            *next++ = ',';
            if (label >= 10)
                next = integer_write(next, label);
            else if (label >= 0)
                *next++ = (char)('0' + label);
            *next++ = '\n';
        }
        sink->used += (size_t)(next - room);
        if (first % ROWS_PER_REPORT == 0)
            TRY(job_progress(job, (double)first / (double)result->rows, 0));
    }
    return MIXKDE_OK;
}

static void put_memberships(const mixkde_result *result, text_sink *sink) {
    put_text(sink, "row");
    for (int32_t g = 1; g <= result->groups; g++)
        put_format(sink, ",p%d", g);
    put_text(sink, "\n");
    for (int64_t row = 0; row < result->rows && !sink->failure; row++) {
        put_number(sink, (double)row + 1, ',');
        for (int32_t g = 0; g < result->groups; g++)
            put_number(sink, result->memberships[row * result->groups + g], g + 1 < result->groups ? ',' : '\n');
    }
}

static mixkde_status put_densities(job_state *job, const fit_result *result, text_sink *sink) {
    const bool bands = result->options.bands > 0;
    put_text(sink, bands ? "y,group,t,density,lower,upper\n" : "y,group,t,density\n");
    for (int32_t r = 0; r < result->view.responses; r++)
        for (int32_t g = 1; g <= result->view.groups; g++) {
            SCOPED_POOL(pool);
            const mixkde_density *density = result_density(&result->view, r, g);
            text_sink start = memory_sink(&pool);
            put_csv_text(&start, result->response_names[r]);
            put_format(&start, ",%d,", g);
            if (start.failure)
                return MIXKDE_ERR_MEMORY;
            TRY(job_progress(job, 1, 0));
            for (int64_t i = 0; i < density->grid; i++) {
                put_bytes(sink, start.buffer, start.used);
                put_number(sink, density->t[i], ',');
                put_number(sink, density->density[i], bands ? ',' : '\n');
                if (bands) {
                    put_number(sink, density->lower[i], ',');
                    put_number(sink, density->upper[i], '\n');
                }
            }
        }
    return MIXKDE_OK;
}

static void put_survival(const fit_result *result, text_sink *sink) {
    put_text(sink, "y,group,t,survival\n");
    for (int32_t r = 0; r < result->view.responses; r++)
        for (int32_t g = 1; g <= result->view.groups; g++) {
            const mixkde_density *density = result_density(&result->view, r, g);
            for (int64_t i = 0; i < density->steps && !sink->failure; i++) {
                put_csv_text(sink, result->response_names[r]);
                put_format(sink, ",%d,", g);
                put_number(sink, density->step_t[i], ',');
                put_number(sink, density->survival[i], '\n');
            }
        }
}

mixkde_status write_result(job_state *job, const mixkde_result *view, const mixkde_data *given,
                           const mixkde_origin *given_origin, const char *folder) {
    SCOPED_OUTPUTS(outputs, job);
    const double start = wall_seconds();
    const fit_result *result = result_behind(view);
    mixkde_data data;
    mixkde_origin origin = {.size = sizeof origin};
    text_sink *sink;
    if (result->source == FROM_MODEL)
        return REFUSE(job, "a saved model holds no labels, so it has no folder of results to write");
    TRY(adopt_data(job, given, view, &data));
    TRY(adopt_struct(&origin, sizeof origin, given_origin, job->error));
    TRY(job_stage(job, "writing the results"));
    if (result->source == FROM_PREDICTION)
        TRY(spare_fit(job, folder));
    TRY(make_folders(job, folder));
    TRY(outputs_add(&outputs, folder, "labels.csv", &sink));
    TRY(put_labels(job, view, sink));
    if (view->responses) {
        TRY(outputs_add(&outputs, folder, "densities.csv", &sink));
        TRY(put_densities(job, result, sink));
    }
    if (result->censored) {
        TRY(outputs_add(&outputs, folder, "survival.csv", &sink));
        put_survival(result, sink);
    }
    if (view->memberships) {
        TRY(outputs_add(&outputs, folder, "memberships.csv", &sink));
        put_memberships(view, sink);
    }
    if (view->linkage) {
        TRY(outputs_add(&outputs, folder, "linkage.npy", &sink));
        npy_put_header(sink, view->n - 1, 4);
        put_bytes(sink, view->linkage, (size_t)(view->n - 1) * 4 * sizeof *view->linkage);
    }
    if (result->source == FROM_FIT)
        TRY(write_fit_report(job, result, &data, &origin, folder, &outputs));
    TRY(outputs_sync(&outputs));
    TRY(outputs_add(&outputs, folder, FIT_LIST, &sink));
    put_summary(result, &data, &origin, wall_seconds() - start, &outputs, sink);
    const output_folder files = result_folder(folder);
    return outputs_commit_folder(&outputs, &files);
}
