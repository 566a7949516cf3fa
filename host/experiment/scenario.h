/* The models that samples are drawn from. */
#ifndef HOST_EXPERIMENT_SCENARIO_H
#define HOST_EXPERIMENT_SCENARIO_H

#include "host/base/job.h"

/* The values key the random streams, so they never change. */
typedef enum scenario_kind {
    UNIFORM,
    LAPLACE,
    CIRCLE_SQUARE,
    RINGS,
    OVERLAP,
    BLOBS,
    OUTAGE,
    NORMAL,
    SCENARIO_COUNT
} scenario_kind;

extern const char *const SCENARIO_NAMES[SCENARIO_COUNT];

enum { OUTAGE_READINGS = 9, READINGS_PER_UNIT = 1000 };

typedef struct sample_model {
    scenario_kind scenario;
    double separation, shift;
    int32_t n, dim, groups;
    double dependence; /* the response's correlation with the first covariate, within a group */
} sample_model;

/* Fills in a NaN separation and a zero dim or groups, and refuses what is impossible. */
mixkde_status complete_model(job_state *job, sample_model *model);

/* Of a group from 0. Within a group, the response is normal with variance 1. */
double true_weight(const sample_model *model, int32_t group);
double true_mean(const sample_model *model, int32_t group);

/* Names a replication's random streams. It depends on the model's values, not on its place in a plan. */
uint64_t replication_key(const sample_model *model, int64_t replication);

enum { SAMPLE_BLOCK = 4096 };

typedef struct drawn_sample {
    double *x, *y;
    int32_t *truth; /* from 0 */
} drawn_sample;

/* Draws `count` rows from `first`, a multiple of SAMPLE_BLOCK. */
mixkde_status draw_sample(const job_state *job, memory_pool *pool, const sample_model *model, uint64_t key,
                          int64_t first, int64_t count, drawn_sample *sample);

#endif
