/* A call's link to the CUDA back end: opening it, giving it up, and saying what became of it. choice.h decides what it
 * gets to do. A job's forks share the link, and may call all of this at once but for the first two functions. */
#ifndef HOST_DEVICES_GPU_H
#define HOST_DEVICES_GPU_H

#include "host/base/job.h"
#include "host/devices/work.h"

#include <pthread.h>

typedef enum gpu_state { GPU_UNTRIED, GPU_OPENING, GPU_OPEN, GPU_ABSENT, GPU_LOST } gpu_state;

typedef struct gpu_link {
    memory_pool pool;
    int32_t threads, rank, ranks; /* the whole call's; the last two are on this machine */
    pthread_mutex_t lock;         /* for the state and the trials */
    gpu_state state;
    pthread_t opener;
    double expected_seconds;
    const backend *table; /* NULL unless it was opened */
    void *device;
    char text[DEVICE_TEXT_BYTES]; /* the device's description, or why there is none */
    char loss[DEVICE_TEXT_BYTES]; /* why `auto` has given it up */
    work_record records[WORK_KINDS];
} gpu_link;

/* Gives the job a link, and opens nothing. */
mixkde_status gpu_start(job_state *job);
void gpu_finish(job_state *job);

/* Whether NVIDIA's driver is there and does not deny having a card. The card may still be unusable. */
bool gpu_is_present(void);

/* Opens it now, if nothing has yet. Returns its table, or NULL with the reason in the link's text. */
const backend *gpu_open(const job_state *job);

/* Under `auto`, tells of seconds that the CPU's threads would spend on work that suits a GPU. Once they add up to what
 * opening it takes, it is opened in the background. */
void gpu_expect(const job_state *job, double seconds);
/* It may wait for an opening to end. */
gpu_state gpu_state_of(const job_state *job, bool waits);

static inline bool is_gpu(const backend *engine) {
    return engine->device_open != NULL;
}

/* Why the GPU failed. It is empty if it has not, or if it has been given up. */
const char *gpu_failure(const job_state *job);

#define GPU_LOSS_FORMAT "The CPU did the work that was meant for the GPU: %s. Run `mixkde devices --test`."
/* Leaves the rest of the job to the CPU. */
void gpu_give_up(const job_state *job, const char *reason);
/* Under `auto`, gives the GPU up if this is its failure. The caller then does the work again. */
bool gpu_hands_over(const job_state *job, mixkde_status status);
/* What the GPU has worked around since the last of these calls. */
void gpu_take_notice(const job_state *job, char notice[DEVICE_TEXT_BYTES]);

/* At a job's end: raises the notices of a loss, of what was worked around, and of lost trials. */
void gpu_report(const job_state *job);

#endif
