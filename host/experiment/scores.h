/* Means over a finished record, and the checks of the paper's theory. */
#ifndef HOST_EXPERIMENT_SCORES_H
#define HOST_EXPERIMENT_SCORES_H

#include "host/experiment/record.h"

typedef struct estimated_mean {
    double mean, se; /* the error is NaN for one replication */
} estimated_mean;

/* NaN for a field that was not scored. */
estimated_mean mean_outcome(const experiment_record *record, int32_t setting, int32_t estimator, outcome_field field);
/* The ratio of two estimators' mean L1 errors, with the delta method's error for their pairs. */
estimated_mean l1_ratio(const experiment_record *record, int32_t setting, int32_t estimator, int32_t baseline);

/* The measured ratio that the paper's cell, if there is one, stands beside. */
static inline int32_t paper_baseline(const experiment_plan *plan) {
    return plan->preset == TABLE_1 ? EM : ORACLE;
}

/* The end of the run of settings that share `first`'s series. */
int32_t series_end(const experiment_plan *plan, int32_t first);

typedef struct theory_check {
    const char *claim, *series, *method;
    int32_t n;
    estimated_mean measured;
    double bound;
    bool holds;
} theory_check;

typedef struct theory_checks {
    int32_t count;
    theory_check *checks;
} theory_checks;

/* None unless the preset is THEORY. */
mixkde_status check_theory(memory_pool *pool, const experiment_record *record, theory_checks *list);

#endif
