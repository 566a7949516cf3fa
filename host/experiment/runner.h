/* Runs what the record lacks, here and on the team's other ranks, which get a batch whenever they come free. */
#ifndef HOST_EXPERIMENT_RUNNER_H
#define HOST_EXPERIMENT_RUNNER_H

#include "host/experiment/record.h"

mixkde_status run_pending(job_state *job, experiment_record *record);

/* Another rank's side, after ORDER_EXPERIMENT. */
mixkde_status serve_batch(job_state *job);

#endif
