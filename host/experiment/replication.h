/* One sample, and every estimator's scores on it. */
#ifndef HOST_EXPERIMENT_REPLICATION_H
#define HOST_EXPERIMENT_REPLICATION_H

#include "host/experiment/outcome.h"
#include "host/experiment/plan.h"

/* Fills one outcome for each of the setting's estimators that it does not skip. */
mixkde_status run_replication(job_state *job, const experiment_setting *setting, int32_t replication,
                              estimator_outcome *outcomes);

/* About the most that one replication takes, in bytes. */
double replication_memory(const experiment_setting *setting);
/* Its work, in rough seconds on one thread; only for weighing settings against each other. */
double replication_cost(const experiment_setting *setting);
/* Whether its time grows as the square of n. */
bool is_quadratic(const experiment_setting *setting);

#endif
