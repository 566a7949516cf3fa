/* A pass, on the ranks other than 0. */
#ifndef HOST_GEOMETRY_SIFT_SERVING_H
#define HOST_GEOMETRY_SIFT_SERVING_H

#include "host/base/job.h"

/* After ORDER_PAIRS. */
mixkde_status serve_pass(job_state *job);

#endif
