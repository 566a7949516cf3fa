/* A group's density on a grid, with bands that include the error of its weights. */
#ifndef HOST_INFERENCE_GROUP_CURVE_H
#define HOST_INFERENCE_GROUP_CURVE_H

#include "host/density/grid.h"
#include "host/inference/split.h"

typedef struct group_curve {
    density_curve curve; /* in the response's units, and without the pile of zeros and the mass beyond */
    double *ends;        /* the bands' lower ends and then the upper; NULL without bands */
} group_curve;

/* `grid` is from smoothing_grid. The curve goes into `pool`, and the group's values may be sorted into `split_pool`. */
mixkde_status estimate_group(job_state *job, memory_pool *pool, memory_pool *split_pool, const split_response *split,
                             int32_t group, double bandwidth, const density_curve *grid, group_curve *found);

#endif
