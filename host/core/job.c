#include "host/core/job.h"

#include "host/core/gpu.h"
#include "host/core/options.h"
#include "host/core/words.h"

#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void set_message(mixkde_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    format_message(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void job_warn(const job_state *job, const char *format, ...) {
    warning_list *list = job->warnings;
    if (!list)
        return;
    if (list->count >= MOST_WARNINGS - 1) {
        list->count = MOST_WARNINGS;
        snprintf(list->text[MOST_WARNINGS - 1], WARNING_BYTES, "%lld more warnings are not shown.",
                 (long long)++list->left_out);
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    format_message(list->text[list->count++], WARNING_BYTES, format, arguments);
    va_end(arguments);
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

static bool advance(void *user, double fraction) {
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

static mixkde_status choose_cpu(job_state *job) {
    const char *wanted = getenv("MIXKDE_CPU");
    for (int index = 0; (job->cpu = cpu_backend(index)); index++)
        if (!wanted || !*wanted || strcmp(wanted, job->cpu->variant) == 0)
            return MIXKDE_OK;
    return REFUSE(
        job,
        "MIXKDE_CPU is '%s', which this processor cannot run; `mixkde devices` lists those it can once it is unset",
        wanted);
}

mixkde_status job_start(job_state *job, const mixkde_options *options, mixkde_error *error) {
    *job = (job_state){.error = error, .stage = "starting"};
    if (error)
        error->message[0] = '\0';
    TRY(adopt_options(&job->options, options, error));
    job->run = (kernel_run){.threads = job->options.threads ? job->options.threads : omp_get_max_threads(),
                            .advance = advance,
                            .user = job};
    TRY(choose_cpu(job));
    job->kernels = job->cpu;
    if (job->options.backend != MIXKDE_BACKEND_CUDA)
        return MIXKDE_OK;
    char text[DEVICE_TEXT_BYTES];
    if (gpu_open(job, text) != MIXKDE_OK)
        return FAIL(job, MIXKDE_ERR_DEVICE, "the CUDA back end cannot be used: %s. Use --backend cpu or --backend auto",
                    text);
    job->kernels = job->gpu;
    job->gpu_used = true;
    return MIXKDE_OK;
}

mixkde_status job_finish(job_state *job, mixkde_status status) {
    if (status != MIXKDE_OK && job->error && !job->error->message[0]) {
        const char *fault = job->gpu ? job->gpu->device_failure(job->run.device) : "";
        if (status == MIXKDE_ERR_CANCELLED)
            set_message(job->error, "interrupted while %s", job->stage);
        else if (*fault)
            set_message(job->error, "the GPU failed while %s: %s. Try --backend cpu", job->stage, fault);
        else
            set_message(job->error, "out of memory while %s; free some memory, or use fewer rows or columns",
                        job->stage);
    }
    if (job->gpu)
        job->gpu->device_close(job->run.device);
    job->gpu = NULL;
    return status;
}

void job_fork(const job_state *parent, job_state *child, mixkde_error *error) {
    *child = *parent;
    child->error = error;
    if (error)
        error->message[0] = '\0';
    child->warnings = NULL;
    child->options.progress = NULL;
    child->options.team = NULL;
    child->gpu_tried = true;
    child->run.threads = 1;
    child->run.user = child;
}
