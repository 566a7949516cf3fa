/* Gives a point the label of the nearest prototype, and so does the work of nearest_row.h without holding a row. */
#ifndef HOST_CLUSTER_PROTOTYPES_H
#define HOST_CLUSTER_PROTOTYPES_H

#include "host/cluster/classifier.h"
#include "host/geometry/covariates.h"

/* The fewest rows that anything in a model without rows stands for, where a group has as many. */
enum { LEAST_POOLED_ROWS = 3 };
/* Fewer equal rows may be copies of one person's. */
enum { COMMON_ROWS = 10 };

extern const classifier_kind NEAREST_PROTOTYPE;

/* Makes the state, as hold_rows does. */
mixkde_status make_prototypes(job_state *job, memory_pool *pool, const point_set *points, const int32_t *labels,
                              double longest_kept, point_classifier *classifier);

/* Whether a group is one or two points that too few rows share, which its centre and spread would give away. */
mixkde_status has_lone_row(const covariate_set *set, const int32_t *labels, int32_t groups, bool *found);

#endif
