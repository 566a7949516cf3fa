#include "host/base/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const mixkde_options DEFAULT_OPTIONS = {.size = sizeof(mixkde_options),
                                        .seed = 1,
                                        .restarts = 10,
                                        .range_low = NAN,
                                        .range_high = NAN,
                                        .bounds_low = -INFINITY,
                                        .bounds_high = INFINITY,
                                        .tolerance = 1e-9,
                                        .resamples = 400,
                                        .adjust = 1};

void job_explain(const job_state *job, const char *format, ...) {
    if (!job || !job->error)
        return;
    va_list arguments;
    va_start(arguments, format);
    format_message(job->error->message, sizeof job->error->message, job_spelt(job, format).text, arguments);
    va_end(arguments);
}

void job_notify(const job_state *job, mixkde_notice notice, const char *format, ...) {
    char text[sizeof(mixkde_error)];
    if (!job->notices)
        return;
    va_list arguments;
    va_start(arguments, format);
    format_message(text, sizeof text, job_spelt(job, format).text, arguments);
    va_end(arguments);
    notice.text = text;
    add_notice(job->notices, notice);
}

mixkde_status adopt_struct(void *own, size_t own_size, const void *given, mixkde_error *error) {
    if (!given)
        return MIXKDE_OK;
    const size_t size = *(const size_t *)given;
    if (size < sizeof size || size > own_size) {
        set_message(error,
                    "a struct gives its size as %zu bytes, where this version of the library knows at most %zu; set "
                    "its `size` field to its sizeof",
                    size, own_size);
        return MIXKDE_ERR_INPUT;
    }
    memcpy((char *)own + sizeof size, (const char *)given + sizeof size, size - sizeof size);
    return MIXKDE_OK;
}

static bool report(const job_state *job, double fraction) {
    return !job->options.progress || !job->options.progress(job->options.progress_user, job->stage, fraction);
}

bool job_advance(void *user, double fraction) {
    const job_state *job = user;
    return report(job, job->span_start + job->span_width * fraction);
}

mixkde_status job_progress(job_state *job, double done, double width) {
    job->span_start = done;
    job->span_width = width;
    return report(job, done) ? MIXKDE_OK : MIXKDE_ERR_CANCELLED;
}

mixkde_status job_stage(job_state *job, const char *stage) {
    job->stage = stage;
    return job_progress(job, 0, 0);
}

void job_fork(const job_state *parent, job_state *child, mixkde_error *error) {
    *child = *parent;
    child->error = error;
    if (error)
        error->message[0] = '\0';
    child->notices = NULL;
    child->options.progress = NULL;
    child->options.team = NULL;
    child->options.checkpoint = NULL;
    child->forced = NULL;
    child->gpu_always = false;
    child->run.threads = 1;
    child->run.user = child;
}
