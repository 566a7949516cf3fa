/* The state of one call into the library: options, back ends, progress, notices and the error. */
#ifndef HOST_BASE_JOB_H
#define HOST_BASE_JOB_H

#include "host/base/notices.h"
#include "host/base/tuning.h"
#include "host/base/wording.h"
#include "kernels/backend.h"

#include <mixkde/options.h>

extern const mixkde_options DEFAULT_OPTIONS;

typedef struct job_state {
    mixkde_options options;
    mixkde_error *error;
    notice_list *notices; /* NULL discards them */
    const backend *cpu;
    struct gpu_link *gpu;  /* host/devices/gpu.h */
    const backend *forced; /* if set, it takes all the work that it has a slot for, and that is not counted */
    bool gpu_always;       /* MIXKDE_GPU=always: the GPU gets work of any size, without a trial */
    bool checkpointed;     /* the options' checkpoint holds this job's tree */
    kernel_run run;
    const char *stage;
    const char *output_option;     /* the option that names what is being written, for messages */
    double span_start, span_width; /* the part of the stage that the running kernel covers */
} job_state;

/* A silent copy for one thread's share of the work. It shares the GPU, and is never finished. */
void job_fork(const job_state *parent, job_state *child, mixkde_error *error);

/* The kernels' progress callback; `user` is the job. */
bool job_advance(void *user, double fraction);
mixkde_status job_stage(job_state *job, const char *stage);
/* Reports `done`, and maps the next kernel's progress onto done .. done + width. */
mixkde_status job_progress(job_state *job, double done, double width);

/* These formats mark the options that they name, as wording.h shows. */
void job_explain(const job_state *job, const char *format, ...) PRINTF_LIKE(2);
#define FAIL(job, status, ...) (job_explain(job, __VA_ARGS__), status)
#define REFUSE(job, ...) FAIL(job, MIXKDE_ERR_INPUT, __VA_ARGS__)
/* Raises a WARNING(...) or a NOTE(...), with this text. Those of one code that have a subject are merged for a reader.
 */
void job_notify(const job_state *job, mixkde_notice notice, const char *format, ...) PRINTF_LIKE(3);

/* For marks in a format's argument. */
static inline spelt_text job_spelt(const job_state *job, const char *marked) {
    return spelt(job->options.wording, marked);
}

/* Copies a caller's growable struct over `own`, which holds the defaults. Both start with their size. */
mixkde_status adopt_struct(void *own, size_t own_size, const void *given, mixkde_error *error);

#endif
