/* Clusters points with sampling weights: a method sees each as often as its weight calls for, or if it
 * goes by neighbours, with that chance. */
#ifndef HOST_CLUSTER_WEIGHTED_H
#define HOST_CLUSTER_WEIGHTED_H

#include "host/cluster/cluster.h"

/* As cluster_points, which it is if the set has no weights. The groups are ranked by weight. */
mixkde_status cluster_weighted(job_state *job, memory_pool *pool, const covariate_set *set,
                               point_clustering *clustering);

/* The points of a weighted set that count, and their labels unless those are NULL. They come by weight, so that the
 * order of equal ones does not depend on the input's. */
mixkde_status take_counted(const job_state *job, memory_pool *pool, const covariate_set *set, const int32_t *labels,
                           covariate_set *counted, int32_t **counted_labels);

#endif
