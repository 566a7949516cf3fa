/* The groups of all rows, with what is known of their overlap, and their weights. */
#ifndef HOST_INFERENCE_GROUPING_H
#define HOST_INFERENCE_GROUPING_H

#include "host/inference/overlap.h"

typedef struct row_groups {
    int64_t rows;
    int32_t groups;
    const int32_t *labels;     /* as in a result */
    const double *weights;     /* at most 1; NULL for all alike */
    const double *memberships; /* rows by groups, if refined; otherwise NULL */
    bool by_one_response;      /* so they are also its memberships under a model */
    overlap_fit overlap;
} row_groups;

/* Whether the options call for the corrected estimator. */
bool wants_correction(const mixkde_options *options);

/* Fills in each group's size, weight and that weight's error. */
mixkde_status estimate_weights(const row_groups *grouping, mixkde_group *groups);

/* Says what was corrected, with a notice where groups touch and were not. Returns whether there are none such. */
bool describe_overlap(const job_state *job, const row_groups *grouping, char *reason, size_t size);

#endif
