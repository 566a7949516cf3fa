/* The first step: groups from the covariates, by the options' method. */
#ifndef HOST_CLUSTER_CLUSTER_H
#define HOST_CLUSTER_CLUSTER_H

#include "host/cluster/methods.h"

/* Lets a GPU open in the background if the clustering is likely to need it for so many points. */
void expect_clustering(const job_state *job, int64_t n, int32_t d);

mixkde_status cluster_points(job_state *job, memory_pool *pool, const covariate_set *set, point_clustering *clustering);

/* Gives the clustering an order and a sample of the points, from `pool`, unless it has them. */
mixkde_status need_sample(job_state *job, memory_pool *pool, const point_set *points, point_clustering *clustering);

#endif
