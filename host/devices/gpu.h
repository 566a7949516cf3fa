/* Loads the CUDA back end when it is needed, and decides when `auto` should use it. */
#ifndef HOST_DEVICES_GPU_H
#define HOST_DEVICES_GPU_H

#include "host/base/job.h"

/* Whether NVIDIA's driver is there and does not deny having a card. The card may still be unusable. */
bool gpu_is_present(void);

/* Sets job->gpu. `text` gets the device's description, or the reason why there is none. */
mixkde_status gpu_open(job_state *job, char text[DEVICE_TEXT_BYTES]);

/* Gives an answer for each row, or NaN where it has none. */
typedef mixkde_status trial_work(job_state *job, const backend *engine, const point_set *points, double *answers);

/* Whether a pass over all pairs of these points should go to the GPU, which is then open. The caller has already found
 * that no space tree would win. `speed` is the work's over that of single-precision products. */
bool gpu_wins(job_state *job, const point_set *points, trial_work *work, double speed);

/* Why the GPU's last call failed. It is empty if that did not fail, or if the GPU has been given up. */
const char *gpu_failure(const job_state *job);

#define GPU_LOSS_FORMAT "The CPU did the work that was meant for the GPU: %s. Run `mixkde devices --test`."
/* Warns, and leaves the rest of the job to the CPU. */
void gpu_give_up(job_state *job, const char *reason);
/* Under `auto`, gives the GPU up if this is its failure. The caller then does the work again. */
bool gpu_hands_over(job_state *job, mixkde_status status);
/* What the GPU has worked around since the last of these calls. The second warns of it. */
void gpu_take_notice(const job_state *job, char notice[DEVICE_TEXT_BYTES]);
void gpu_report_notice(const job_state *job);

#endif
