/* The record of an experiment's finished replications; docs/experiments.md gives its format. */
#ifndef HOST_EXPERIMENT_RECORD_H
#define HOST_EXPERIMENT_RECORD_H

#include "host/experiment/replication.h"
#include "host/io/sink.h"

typedef struct setting_progress {
    bool *done;
    estimator_outcome *outcomes; /* replications by estimators */
    int32_t done_count;
    int32_t next; /* every replication before this one is done or dealt */
} setting_progress;

typedef struct experiment_record {
    memory_pool pool;
    const experiment_plan *plan;
    setting_progress *settings;
    const char *path;
    text_sink file, line;
    double synced_at;
} experiment_record;

void record_close(experiment_record *record);
#define SCOPED_RECORD(name) experiment_record name __attribute__((cleanup(record_close))) = {.file.descriptor = -1}

/* Locks the folder's record, making it if need be, and reads what it holds. It refuses another experiment's. With
 * `read_only` it changes nothing, and `folder` may be NULL. */
mixkde_status record_open(job_state *job, const experiment_plan *plan, const char *folder, bool read_only,
                          experiment_record *record);

/* One thread at a time. */
mixkde_status record_add(job_state *job, experiment_record *record, int32_t setting, int32_t replication,
                         estimator_outcome *outcomes);

static inline double *outcome_at(const experiment_record *record, int32_t setting, int64_t replication,
                                 int32_t estimator) {
    return record->settings[setting]
        .outcomes[replication * record->plan->settings[setting].estimator_count + estimator];
}

#endif
