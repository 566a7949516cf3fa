/* The state of one call into the library: options, back ends, progress, warnings and the error. */
#ifndef HOST_BASE_JOB_H
#define HOST_BASE_JOB_H

#include "host/base/text.h"
#include "host/base/tuning.h"
#include "kernels/backend.h"

#include <mixkde/options.h>

enum { MOST_WARNINGS = 100, WARNING_BYTES = 512 };

typedef struct warning_list {
    int32_t count;
    int64_t left_out;
    char text[MOST_WARNINGS][WARNING_BYTES];
} warning_list;

extern const mixkde_options DEFAULT_OPTIONS;

typedef struct job_state {
    mixkde_options options;
    mixkde_error *error;
    warning_list *warnings; /* NULL discards them */
    const backend *cpu;
    const backend *backend; /* for all work but the tree's passes under `auto`, which may go to `gpu` */
    const backend *gpu;     /* once opened */
    bool gpu_tried, gpu_used;
    char gpu_loss[DEVICE_TEXT_BYTES]; /* why `auto` has given the GPU up; empty if it has not */
    bool checkpointed;                /* the options' checkpoint holds this job's tree */
    kernel_run run;
    const char *stage;
    const char *output_option;     /* the option that names what is being written, for messages */
    double span_start, span_width; /* the part of the stage that the running kernel covers */
} job_state;

/* A silent copy for one thread's share of the work. It borrows the device, and is never finished. */
void job_fork(const job_state *parent, job_state *child, mixkde_error *error);

/* The kernels' progress callback; `user` is the job. */
bool job_advance(void *user, double fraction);
mixkde_status job_stage(job_state *job, const char *stage);
/* Reports `done`, and maps the next kernel's progress onto done .. done + width. */
mixkde_status job_progress(job_state *job, double done, double width);

#define FAIL(job, status, ...) (set_message((job)->error, __VA_ARGS__), status)
#define REFUSE(job, ...) FAIL(job, MIXKDE_ERR_INPUT, __VA_ARGS__)
void job_warn(const job_state *job, const char *format, ...) PRINTF_LIKE(2);

/* Copies a caller's growable struct over `own`, which holds the defaults. Both start with their size. */
mixkde_status adopt_struct(void *own, size_t own_size, const void *given, mixkde_error *error);

#endif
