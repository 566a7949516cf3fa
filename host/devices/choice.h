/* Chooses the back end for each piece of work, and keeps count.
 *
 * Work goes to the GPU if by the costs in work.h it would end sooner there, so every kind has a size below which the
 * CPU does it. Under `auto` the first work of a kind that would go is a trial: it runs on both, and the GPU gets more
 * of that kind only if it gave the same bits in less time. */
#ifndef HOST_DEVICES_CHOICE_H
#define HOST_DEVICES_CHOICE_H

#include "host/devices/gpu.h"

enum { MOST_OUTPUTS = 5 };

typedef struct pass_output {
    void *start; /* NULL for none */
    int64_t bytes;
} pass_output;

#define OUTPUT(pointer, count) ((pass_output){pointer, (int64_t)(count) * (int64_t)sizeof *(pointer)})

typedef struct backend_pass {
    work_load load;
    mixkde_status (*run)(const job_state *job, const backend *engine, const void *user);
    const void *user;
    pass_output outputs[MOST_OUTPUTS]; /* all that it writes, of which it reads nothing; only a trial needs them */
} backend_pass;

/* Runs it where it is quickest, and under `auto` again on the CPU if the GPU fails. */
mixkde_status dispatch(const job_state *job, const backend_pass *pass);

/* Gives an answer for each row. */
typedef mixkde_status pairs_work(const job_state *job, const backend *engine, const point_set *points, double *answers);

/* For work that is more than one call, which the caller hands over if need be, and then counts. A pass over all pairs
 * of these points is tried on the first of them; the other function is for kinds that `auto` does not send. */
mixkde_status choose_for_pairs(const job_state *job, work_load load, const point_set *points, pairs_work *work,
                               const backend **engine);
const backend *choose_engine(const job_state *job, work_load load);
void count_work(const job_state *job, work_load load, const backend *engine);

/* What the job's threads would take. */
double cpu_seconds(const job_state *job, work_load load);

/* The rows of a batch, where each holds so many values on the host and on a card. They fit the CPU's cache, unless a
 * GPU is open, which needs more to be worth a call. */
int64_t batch_rows(const job_state *job, int64_t host_values, int64_t card_values);

typedef struct work_stage {
    const char *name;
    double gpu_share; /* of the work, by the costs in work.h */
} work_stage;

/* The kinds of which there was any work. Returns how many. */
int32_t list_stages(const job_state *job, work_stage stages[WORK_KINDS]);
/* The GPU's if it was asked for, or if it did some of the work and was not given up. */
const char *backend_name(const job_state *job);

#endif
