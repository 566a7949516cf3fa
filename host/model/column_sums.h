/* Each covariate's weighted mean and sum of squares in each group, in one pass whose order no thread count changes. */
#ifndef HOST_MODEL_COLUMN_SUMS_H
#define HOST_MODEL_COLUMN_SUMS_H

#include "host/inference/grouping.h"

/* The arrays are groups by columns, in units of `unit`, which keeps the squares within range. */
typedef struct column_sums {
    double *weight, *mean, *squares; /* of the finite values; the last about their mean */
    double *unit;                    /* of each column */
} column_sums;

/* For the first `groups` groups. O(n d). */
mixkde_status sum_columns(const job_state *job, memory_pool *pool, const mixkde_matrix *x, int32_t columns,
                          const row_groups *grouping, int32_t groups, column_sums *sums);

#endif
