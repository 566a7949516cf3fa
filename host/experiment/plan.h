/* An experiment's settings. */
#ifndef HOST_EXPERIMENT_PLAN_H
#define HOST_EXPERIMENT_PLAN_H

#include "host/base/option_values.h"
#include "host/cluster/cluster.h"
#include "host/experiment/scenario.h"

#include <mixkde/experiment.h>

/* What follows a method's name. */
typedef enum estimator_variant { AS_USUAL, REFINED, AS_TWO_STEP, AS_CORRECTED, VARIANT_COUNT } estimator_variant;

enum { ORACLE, EM, FIRST_CLUSTERED, MOST_ESTIMATORS = FIRST_CLUSTERED + VARIANT_COUNT * METHOD_COUNT };

typedef struct estimator_choice {
    char name[24];
    mixkde_method method;
    estimator_variant variant;
    int32_t version; /* see versions.h */
} estimator_choice;

static inline bool is_corrected(const estimator_choice *choice) {
    return choice->variant == AS_USUAL ? choice->method == MIXKDE_METHOD_AUTO : choice->variant != AS_TWO_STEP;
}

/* It holds no pointers, so that it can be sent to another rank. */
typedef struct experiment_setting {
    sample_model model;
    int32_t reps;
    int32_t estimator_count;
    estimator_choice estimators[MOST_ESTIMATORS];
    uint64_t skipped;        /* a bit for each estimator that is not to be run */
    double shared_bandwidth; /* above 0, every estimator uses it */
    char series[80];         /* settings that differ only in n have the same */
} experiment_setting;

typedef enum preset_kind { TABLE_1, TABLE_2, TABLE_3, THEORY, BEYOND, LARGE_N, OVERLAPPING, NO_PRESET } preset_kind;

extern const char *const PRESET_NAMES[NO_PRESET];

typedef struct experiment_plan {
    memory_pool *pool;
    preset_kind preset;
    int32_t count, capacity;
    experiment_setting *settings;
    double memory; /* bytes */
} experiment_plan;

/* It may change the job's bandwidth rule to the preset's, and sets its bands to the plan's. */
mixkde_status read_plan(job_state *job, memory_pool *pool, const mixkde_plan *request, experiment_plan *plan);

/* `methods` is a comma list; `series` may be NULL. */
mixkde_status add_setting(job_state *job, experiment_plan *plan, sample_model model, const char *methods, int32_t reps,
                          const char *series);

/* `methods` replaces the preset's unless it is NULL, and `reps` unless it is 0. */
mixkde_status add_preset(job_state *job, experiment_plan *plan, const char *methods, int32_t reps);

/* The paper's cell for a setting and estimator; NaN where it has none. */
typedef struct printed_cell {
    double ratio, err; /* the ratio is to EM in Table 1, and otherwise to the oracle */
} printed_cell;

printed_cell printed_value(const sample_model *model, const char *estimator);

/* The gap between the uniform model's groups past which Theorem 3.1 applies. */
double theorem_gap(double n);

#endif
