/* The pieces of work that the self-test runs on each back end. Together they reach every slot that a device fills. */
#ifndef HOST_API_TRIAL_JOBS_H
#define HOST_API_TRIAL_JOBS_H

#include "host/base/job.h"

enum { ANSWERS_PER_POINT = 4 };

/* The answers start as zeros. */
typedef mixkde_status trial_job(job_state *job, memory_pool *pool, const point_set *points, double *answers);

trial_job linkage_of, near_pairs_of, fine_near_pairs_of, neighbours_of, attachments_of, distances_of, projection_of,
    kept_floats_of, likelihood_of, centres_of, mixture_of, density_of, direct_density_of, resamples_of, bands_of,
    bandwidth_of;

#endif
