/* Numbering groups, and matching them with true ones. */
#ifndef HOST_CLUSTER_LABELS_H
#define HOST_CLUSTER_LABELS_H

#include "host/core/job.h"

/* Renumbers labels 1..count by falling size, then by first row. Only the first `kept` keep a number; the rest become
 * 0, and labels below 1 stay. `former`, if given, gets each kept group's old label. */
mixkde_status rank_groups(int32_t *labels, int64_t n, int32_t count, int32_t kept, int32_t *former);

/* sizes[0..groups]; negative labels are not counted. */
void count_groups(const int32_t *labels, int64_t n, int32_t groups, int64_t *sizes);

typedef struct group_match {
    int32_t *group_of_truth;  /* for each true code, its group; 0 if it has none */
    double misclassification; /* unassigned rows count as wrong; NaN if no row has both */
} group_match;

/* The pairing of groups 1..groups with true codes 0, 1, ... that agrees on the most rows. Rows with a negative
 * label or code are skipped. */
mixkde_status match_groups(job_state *job, memory_pool *pool, const int32_t *labels, const int32_t *truth, int64_t n,
                           int32_t groups, group_match *match);

#endif
