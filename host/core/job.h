/* The state of one call into the library: options, back ends, progress, warnings and the error. */
#ifndef HOST_CORE_JOB_H
#define HOST_CORE_JOB_H

#include "kernels/backend.h"

#include <mixkde/options.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

enum { MOST_WARNINGS = 100, WARNING_BYTES = 512 };

typedef struct warning_list {
    int32_t count;
    int64_t left_out;
    char text[MOST_WARNINGS][WARNING_BYTES];
} warning_list;

typedef struct job_state {
    mixkde_options options;
    mixkde_error *error;
    warning_list *warnings; /* NULL discards them */
    const backend *cpu;
    const backend *kernels; /* for all work but the tree's passes under `auto`, which may go to `gpu` */
    const backend *gpu;     /* once opened */
    bool gpu_tried, gpu_used;
    kernel_run run;
    const char *stage;
    double span_start, span_width; /* the part of the stage that the running kernel covers */
} job_state;

mixkde_status job_start(job_state *job, const mixkde_options *options, mixkde_error *error);
/* Releases the device and words any failure that has no message yet. */
mixkde_status job_finish(job_state *job, mixkde_status status);

/* The body of a public function. */
#define RETURN_JOB(job, options, error, work)                                                                          \
    do {                                                                                                               \
        job_state job;                                                                                                 \
        const mixkde_status started_ = job_start(&(job), options, error);                                              \
        return job_finish(&(job), started_ == MIXKDE_OK ? (work) : started_);                                          \
    } while (0)

/* A silent copy for one thread's share of the work. It borrows the device, and is never finished. */
void job_fork(const job_state *parent, job_state *child, mixkde_error *error);

mixkde_status job_stage(job_state *job, const char *stage);
/* Reports `done`, and maps the next kernel's progress onto done .. done + width. */
mixkde_status job_progress(job_state *job, double done, double width);

void set_message(mixkde_error *error, const char *format, ...) PRINTF_LIKE(2);
#define FAIL(job, status, ...) (set_message((job)->error, __VA_ARGS__), status)
#define REFUSE(job, ...) FAIL(job, MIXKDE_ERR_INPUT, __VA_ARGS__)
void job_warn(const job_state *job, const char *format, ...) PRINTF_LIKE(2);

/* Copies a caller's growable struct over `own`, which holds the defaults. Both start with their size. */
mixkde_status adopt_struct(void *own, size_t own_size, const void *given, mixkde_error *error);

#endif
